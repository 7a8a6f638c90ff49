package dist

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// Gamma has a density proportional to x^(Shape−1) exp(−x/Scale), for Shape, Scale > 0.
type Gamma struct {
	Shape, Scale float64
}

// NewGamma returns the gamma distribution with the given mean and coefficient
// of variation: an Exponential when cv is 1, and a Deterministic when it is 0.
func NewGamma(mean, cv float64) Dist {
	switch {
	case cv < negligibleCV:
		return Deterministic{Value: mean}
	case cv == 1:
		return Exponential{Scale: mean}
	}
	return Gamma{Shape: 1 / (cv * cv), Scale: mean * cv * cv}
}

// negligibleCV is where the special functions lose their accuracy, and the spread no longer shows in four digits.
const negligibleCV = 1e-6

// Mean implements Dist.
func (g Gamma) Mean() float64 { return g.Shape * g.Scale }

// Variance implements Dist.
func (g Gamma) Variance() float64 { return g.Shape * g.Scale * g.Scale }

// Tail implements Dist.
func (g Gamma) Tail(x float64) float64 {
	switch {
	case x <= 0:
		return 1
	case math.IsInf(x/g.Scale, 1):
		return 0
	}
	return gammaTail(g.Shape, x/g.Scale)
}

// gammaTail avoids the library's slow series for small x, where the tail is too large to lose digits by subtraction.
// A small whole shape has Erlang's closed form, which is quicker still.
func gammaTail(shape, x float64) float64 {
	if n := int(shape); shape <= 32 && float64(n) == shape && x < 700 {
		sum := 1.0
		for i := n - 1; i > 0; i-- {
			sum = 1 + sum*x/float64(i)
		}
		return min(sum*math.Exp(-x), 1)
	}
	if x <= 1.1 && shape >= 0.01 {
		return 1 - mathext.GammaIncReg(shape, x)
	}
	return mathext.GammaIncRegComp(shape, x)
}

// InvTail implements Dist. It takes Newton steps on ln Tail against ln x, which
// is concave: the library's inverse is slower, and fails for very small shapes.
func (g Gamma) InvTail(p float64) float64 {
	switch {
	case p >= 1:
		return 0
	case p <= 0:
		return math.Inf(1)
	}
	a := g.Shape
	logGamma, _ := math.Lgamma(a)
	// The lower tail is at most x^a/Γ(a+1), and equal to it for tiny x.
	least := math.Exp((math.Log1p(-p) + logGamma + math.Log(a)) / a)
	if least < 1e-14 {
		return least * g.Scale
	}
	root := 1 - 1/(9*a) - mathext.NormalQuantile(p)/(3*math.Sqrt(a)) // Wilson and Hilferty
	x := max(a*root*root*root, least)
	for range 200 {
		tail := gammaTail(a, x)
		if tail == 0 {
			x = (x + a) / 2
			continue
		}
		step := math.Log(tail/p) * math.Exp(math.Log(tail)+x+logGamma-a*math.Log(x))
		x *= math.Exp(max(min(step, 1), -4))
		if math.Abs(step)*math.Sqrt(1+a) < 1e-7 {
			break
		}
	}
	return x * g.Scale
}

// Excess implements Dist.
func (g Gamma) Excess(x float64) float64 {
	return excessFrom(g.Mean()*Gamma{Shape: g.Shape + 1, Scale: g.Scale}.Tail(x), x, g.Tail(x))
}

// excessFrom returns E[(X − x)⁺] given E[X; X > x] and P[X > x].
func excessFrom(partialMean, x, tail float64) float64 {
	if tail == 0 {
		return 0
	}
	return max(partialMean-x*tail, 0)
}

// LogMGF implements Dist.
func (g Gamma) LogMGF(theta float64) float64 {
	if theta*g.Scale >= 1 {
		return math.Inf(1)
	}
	return -g.Shape * math.Log1p(-theta*g.Scale)
}

// TailIndex implements Dist.
func (Gamma) TailIndex() float64 { return math.Inf(1) }
