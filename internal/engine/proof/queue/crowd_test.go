package queue

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mathext"

	"forkjoin.dev/forkjoin/internal/engine/lattice"
	"forkjoin.dev/forkjoin/internal/engine/numeric"
	"forkjoin.dev/forkjoin/internal/engine/proof"
	"forkjoin.dev/forkjoin/internal/engine/proof/curve"
	"forkjoin.dev/forkjoin/pkg/dist"
	"forkjoin.dev/forkjoin/pkg/model"
	"forkjoin.dev/forkjoin/test/reference"
)

var (
	unit  = dist.Exponential{Scale: 1}
	times = []float64{0, 0.02, 0.1, 0.3, 1, 3}
)

// crowded returns what a Crowd alone proves of the wait of a job's i-th task.
func crowded(p Pool, i int) func(x float64) float64 {
	crowd := NewCrowd(proof.Goal{Statistic: model.Statistic{Percentile: 99.99}, Exhaustive: true}, p)
	unknown := lattice.Curve{Tail: func(float64) float64 { return 1 }}
	return crowd.Sharpen(lattice.Grid{Unit: 1}, []curve.Repeated{{Count: float64(i), Curve: unknown}})[0].Tail
}

// follows checks a bound against an exact tail. Its chance of waiting at all may be factor times the true one.
func follows(t *testing.T, name any, got, exact func(x float64) float64, factor float64) {
	t.Helper()
	for _, x := range times {
		if got(x) < exact(x) {
			t.Errorf("%+v: the wait passes %g with the chance %g, above its bound %g", name, x, exact(x), got(x))
		}
	}
	if got(0) > factor*exact(0)+1e-6 {
		t.Errorf("%+v: a task waits with the chance %g, far below its bound %g", name, exact(0), got(0))
	}
}

// batchWait solves Poisson jobs of exponential tasks: the count of tasks crosses each level as often down as up.
func batchWait(rate float64, classes []model.Class, k, i int) func(x float64) float64 {
	found, total := []float64{1}, 1.0
	for n := 1; n < k+1500; n++ {
		up := 0.0
		for _, c := range classes {
			for _, chance := range found[max(n-c.PerJob, 0):] {
				up += rate * c.Weight * chance
			}
		}
		found = append(found, up/float64(min(n, k)))
		total += found[n]
	}
	return func(x float64) (late float64) {
		for ends, chance := range found[k-i+1:] {
			late += chance / total * mathext.GammaIncRegComp(float64(ends+1), float64(k)*x)
		}
		return late
	}
}

func TestCrowdAgainstBatchesOfExponentialTasks(t *testing.T) {
	one := model.Alike(1, unit)
	mixed := model.Tasks{Classes: []model.Class{{Weight: 0.8, PerJob: 2, Duration: unit}, {Weight: 0.2, PerJob: 12, Duration: unit}}}
	for _, c := range []struct {
		tasks model.Tasks
		k, i  int
	}{{one, 2, 1}, {one, 20, 1}, {one, 900, 1}, {mixed, 8, 2}, {mixed, 24, 1}, {mixed, 24, 12}, {mixed, 100, 12}} {
		for _, load := range []float64{0.05, 0.4, 0.7, 0.9} {
			rate := load * float64(c.k) / c.tasks.MeanPerJob()
			p := TaskPool(model.System{Arrivals: model.Renewal{Rate: rate, CV: 1}, Tasks: c.tasks}, c.k)
			follows(t, []any{c.k, c.i, load}, crowded(p, c.i), batchWait(rate, c.tasks.Classes, c.k, c.i), 6)
		}
	}
}

func TestCrowdAgainstBurstsOfExponentialTasks(t *testing.T) {
	for _, m := range []model.Markov{
		{BurstRate: 5, CalmRate: 1, LeaveBurst: 0.02, LeaveCalm: 0.01},
		{BurstRate: 30, CalmRate: 1, LeaveBurst: 1, LeaveCalm: 0.9},
		{BurstRate: 0.3, CalmRate: 1, LeaveBurst: 0.2, LeaveCalm: 0.1},
	} {
		for _, k := range []int{2, 12} {
			for _, load := range []float64{0.1, 0.5} {
				scaled := m.Scale(load * float64(k) / m.MeanRate()).(model.Markov)
				exact, p := reference.SolveMarkov(scaled, k), TaskPool(model.System{Arrivals: scaled, Tasks: model.Alike(1, unit)}, k)
				follows(t, []any{scaled, k}, crowded(p, 1), func(x float64) float64 { return exact.Late(x, true) }, 11)
			}
		}
	}
}

// Takács solved GI/M/k: a job waits with the chance 1/((1 − σ)·sum), for a time that is exponential at the rate k(1 − σ).
func TestCrowdAgainstSmoothArrivals(t *testing.T) {
	// They are taken as Poisson, so the smoother they are, the looser the bound.
	for cv, factor := range map[float64]float64{0: 300, 0.5: 20, 0.99: 3} {
		for _, load := range []float64{0.2, 0.7} {
			a := model.Renewal{Rate: 2 * load, CV: cv}
			at := func(s float64) float64 { return math.Exp(a.Gap().LogMGF(-s)) }
			free := numeric.Crossing(func(r float64) float64 { return 1 - at(2*r) - r }, 1e-6, 1)
			// free is 1 − σ, and k is 2.
			sum := 1/free + 2/at(1)*(2*(1-at(1))-1)/(2*free-1) + (1-at(1))/at(1)/at(2)*(2*(1-at(2))-2)/(2*free-2)
			exact := func(x float64) float64 { return math.Exp(-2*free*x) / (sum * free) }
			follows(t, a, crowded(TaskPool(model.System{Arrivals: a, Tasks: model.Alike(1, unit)}, 2), 1), exact, factor)
		}
	}
}
