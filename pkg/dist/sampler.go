package dist

import (
	"math"

	"forkjoin.dev/forkjoin/internal/engine/memo"
)

// A draw starts from a random 32-bit integer u, which stands for the tail probability u/2³². The table
// has 2^cellBits cells for each halving of that, so a cell's index is a slice of u's floating-point form.
const (
	cellBits   = 5
	cells      = 32 << cellBits
	indexShift = 52 - cellBits
	unit       = 0x1p-32
	tabulated  = 0x1p16 // below this u, draws are exact

	// A cell that a line misses by more than this share is cut into subCells, at most maxDepth times.
	roughness = 2e-3
	subCells  = 16
	maxDepth  = 3
)

// line gives the duration for a random integer u as offset + slope·u.
type line struct{ offset, slope float64 }

// deferred is the line of a cell that the table cannot serve. It turns u into a negative number.
var deferred = line{offset: -1, slope: -1}

func cellOf(u float64) uint64 { return math.Float64bits(u) >> indexShift % cells }

// The conversion forbids a fused multiply-add, which would round differently on some processors.
func (l *line) at(u float64) float64 { return l.offset + float64(l.slope*u) }

// Sampler draws durations from a table of the inverse tail, two to a random
// number. Every distribution costs the same. Beyond the table, in the last
// 2⁻¹⁶ of the tail, it inverts exactly. It is safe for concurrent use.
// It serves the engine, and users have no need of it.
type Sampler struct {
	lines [cells]line
	rough map[uint64]*patch
	dist  Dist
	mean  float64
}

// patch covers a range of random integers with one line and, if that is too rough, with equal smaller patches.
type patch struct {
	line
	from, to float64
	parts    []patch
}

// NewSampler tabulates d, which takes up to a few milliseconds. Below the median it keeps
// only the mean and the ends of each 64th of the distribution: see Samplers.ForGaps.
func NewSampler(d Dist) *Sampler { return newSampler(d, 0.5) }

// newSampler refines the rough cells whose tail probability is below refined.
func newSampler(d Dist, refined float64) *Sampler {
	s := &Sampler{dist: d, mean: d.Mean(), rough: map[uint64]*patch{}}
	for i := range s.lines {
		s.lines[i] = deferred
	}
	from, high := tabulated, d.InvTail(tabulated*unit)
	for from*unit < 1 {
		to := math.Float64frombits(math.Float64bits(from) + 1<<indexShift)
		low := d.InvTail(to * unit)
		if p := s.fit(from, to, high, low, maxDepth); p.parts != nil && from*unit < refined {
			s.rough[cellOf(from)] = &p
		} else {
			s.lines[cellOf(from)] = p.line
		}
		from, high = to, low
	}
	return s
}

// fit lays a line over [from, to) that has the range's mean and stays between its ends, high and low.
func (s *Sampler) fit(from, to, high, low float64, depth int) patch {
	p := patch{from: from, to: to}
	middle := s.dist.InvTail((from + to) / 2 * unit)
	mean := middle + (high+low-2*middle)/6 // Simpson's rule
	if depth > 0 && math.Abs(middle-(high+low)/2) > roughness*max(middle, s.mean/2) {
		width, before := (to-from)/subCells, high
		mean = 0
		for i := range subCells {
			end := from + width*float64(i+1)
			after := s.dist.InvTail(end * unit)
			part := s.fit(end-width, end, before, after, depth-1)
			p.parts, before = append(p.parts, part), after
			mean += part.at(end-width/2) / subCells
		}
	}
	// Just short of the ends, so that rounding cannot leave the range.
	p.slope = -max(2*min(high-mean, mean-low), 0) * (1 - 1e-9) / (to - from)
	p.offset = mean - p.slope*(from+to)/2
	return p
}

// Fill draws len(dst) durations.
func (s *Sampler) Fill(dst []float64, src *Source) {
	if len(dst)%2 == 1 {
		dst[0], dst = s.Draw(src), dst[1:]
	}
	// The rare draws are finished out here: a call in the loop would spill its registers.
	if s.fillPairs(dst, src) {
		for i, x := range dst {
			if x < 0 {
				dst[i] = s.finish(x, src)
			}
		}
	}
}

// fillPairs reports whether any draw was deferred.
func (s *Sampler) fillPairs(dst []float64, src *Source) bool {
	state, lines, signs := *src, &s.lines, uint64(0)
	for i := 1; i < len(dst); i += 2 {
		state += weyl
		bits := scramble(uint64(state))
		u, v := float64(int64(bits>>32)), float64(int64(uint32(bits)))
		x, y := lines[cellOf(u)].at(u), lines[cellOf(v)].at(v)
		dst[i-1], dst[i] = x, y
		signs |= math.Float64bits(x) | math.Float64bits(y)
	}
	*src = state
	return int64(signs) < 0
}

// Draw returns one duration.
func (s *Sampler) Draw(src *Source) float64 {
	u := float64(int64(src.Uint64() >> 32))
	x := s.lines[cellOf(u)].at(u)
	if x < 0 {
		return s.finish(x, src)
	}
	return x
}

// finish completes a draw that came out negative.
func (s *Sampler) finish(x float64, src *Source) float64 {
	u := -x - 1
	switch {
	case u < 0:
		return 0 // Not deferred: only rounding, among the tiniest numbers.
	case u < tabulated:
		return s.dist.InvTail((u + (1 - src.Float64())) * unit)
	}
	p := s.rough[cellOf(u)]
	for p.parts != nil {
		p = &p.parts[min(int((u-p.from)/(p.to-p.from)*subCells), subCells-1)]
	}
	return max(p.at(u), 0)
}

// Samplers keeps the samplers of recently used distributions. The zero value
// is ready to use, and is safe for concurrent use.
// Users need it only to pass to sim.Options; its methods serve the engine.
type Samplers struct {
	tables memo.Map[any, *Sampler]
}

// For returns a sampler of d.
func (c *Samplers) For(d Dist) *Sampler { return c.get(d, 0.5) }

// ForGaps returns a slower sampler that also keeps the lower tail, since it is the shortest gaps that make jobs wait.
func (c *Samplers) ForGaps(d Dist) *Sampler { return c.get(d, 1) }

func (c *Samplers) get(d Dist, refined float64) *Sampler {
	return c.tables.Get([2]any{samplerKey(d), refined}, func() *Sampler { return newSampler(d, refined) })
}

// samplerKey returns a comparable value that only equal distributions share.
func samplerKey(d Dist) any {
	switch d := d.(type) {
	case affine:
		return [3]any{samplerKey(d.base), d.scale, d.shift}
	case below:
		return [2]any{samplerKey(d.base), d.longest}
	case *derived:
		return d.key
	case *mixture:
		return keyOfAll(d.parts, d.weights)
	case Exponential, Deterministic, Gamma, LogNormal, Weibull, Pareto, *Histogram:
		return d
	}
	return &d // A caller's own type may not be comparable.
}

// keyOfAll is samplerKey for a list, with or without weights.
func keyOfAll(parts []Dist, weights []float64) (key any) {
	type link struct {
		rest, part any
		weight     float64
	}
	for i, d := range parts {
		next := link{rest: key, part: samplerKey(d)}
		if weights != nil {
			next.weight = weights[i]
		}
		key = next
	}
	return key
}
