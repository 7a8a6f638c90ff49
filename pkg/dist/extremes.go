package dist

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"

	"forkjoin.dev/forkjoin/internal/engine/numeric"
)

// Maximum returns the distribution of the largest of n ≥ 1 independent draws from d.
func Maximum(d Dist, n int) Dist {
	if _, constant := d.(Deterministic); constant || n == 1 {
		return d
	}
	if a, ok := d.(affine); ok {
		return Affine(Maximum(a.base, n), a.scale, a.shift)
	}
	count := float64(n)
	m := &derived{
		key:       derivation{base: samplerKey(d), draws: n, largest: true},
		tail:      func(x float64) float64 { return -math.Expm1(count * math.Log1p(-d.Tail(x))) },
		invTail:   func(p float64) float64 { return d.InvTail(-math.Expm1(math.Log1p(-p) / count)) },
		envelope:  func(theta float64) float64 { return math.Log(count) + d.LogMGF(theta) },
		tailIndex: d.TailIndex(),
	}
	if e, ok := d.(Exponential); ok {
		// ∏ i/(i − θ·Scale) over i = 1..n.
		m.exactMGF = func(theta float64) float64 {
			s := theta * e.Scale
			if s >= 1 {
				return math.Inf(1)
			}
			if n > 64 {
				return math.Log(count) + mathext.Lbeta(count, 1-s)
			}
			sum := 0.0
			for i := 1.0; i <= count; i++ {
				sum -= math.Log1p(-s / i)
			}
			return sum
		}
	}
	return shared(m)
}

// MaximumOf returns the distribution of the largest of one independent draw from each of parts.
func MaximumOf(parts ...Dist) Dist {
	if len(parts) == 1 {
		return parts[0]
	}
	parts = slices.Clone(parts)
	m := &derived{key: derivation{base: keyOfAll(parts, nil), draws: 1, largest: true}, tailIndex: heaviest(parts)}
	m.tail = func(x float64) float64 {
		logBelow := 0.0
		for _, d := range parts {
			logBelow += math.Log1p(-d.Tail(x))
		}
		return -math.Expm1(logBelow)
	}
	m.invTail = func(p float64) float64 {
		lo, hi := 0.0, 0.0
		for _, d := range parts {
			lo, hi = max(lo, d.InvTail(p)), max(hi, d.InvTail(p/float64(len(parts))))
		}
		return invert(m.tail, p, lo, hi)
	}
	m.envelope = func(theta float64) float64 {
		terms := make([]float64, len(parts))
		for i, d := range parts {
			terms[i] = d.LogMGF(theta)
		}
		return floats.LogSumExp(terms)
	}
	return shared(m)
}

// Fastest returns the distribution of the first of several copies of d to end. With the
// probability correlation all copies take the same time; otherwise they are independent.
func Fastest(d Dist, copies int, correlation float64) Dist {
	n := float64(copies)
	if _, constant := d.(Deterministic); constant || copies == 1 || correlation == 1 {
		return d
	}
	switch d := d.(type) {
	case affine:
		return Affine(Fastest(d.base, copies, correlation), d.scale, d.shift)
	case Exponential:
		if correlation == 0 {
			return Exponential{Scale: d.Scale / n}
		}
	case Pareto:
		if correlation == 0 {
			return Pareto{Min: d.Min, Index: d.Index * n}
		}
	}
	outlasts := func(t float64) float64 { return correlation*t + (1-correlation)*math.Pow(t, n) }
	f := &derived{
		key:  derivation{base: samplerKey(d), draws: copies, correlation: correlation},
		tail: func(x float64) float64 { return outlasts(d.Tail(x)) },
		invTail: func(p float64) float64 {
			t := math.Pow(p, 1/n)
			if correlation > 0 && p > 0 {
				t = numeric.Crossing(func(t float64) float64 { return p - outlasts(t) }, p, min(t, p/correlation))
			}
			return d.InvTail(t)
		},
		envelope:  d.LogMGF,
		tailIndex: d.TailIndex(),
	}
	if correlation == 0 {
		f.tailIndex *= n
		// The least of the copies is at most their average.
		f.envelope = func(theta float64) float64 { return n * d.LogMGF(theta/n) }
	}
	return shared(f)
}
