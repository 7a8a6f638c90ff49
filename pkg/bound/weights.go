package bound

import (
	"math"

	"forkjoin.dev/forkjoin/internal/engine/lattice"
	"forkjoin.dev/forkjoin/internal/engine/proof/queue"
	"forkjoin.dev/forkjoin/pkg/model"
)

// maxStepped is the speed up to which a slope that rises in whole steps is tried. It weighs long tasks more, but has less slack.
const maxStepped = 5

// weights are a speed, a knee in seconds, and the factor by which they raise the load.
type weights struct {
	speed, knee, inflation float64
}

func (w weights) stepped() bool { return w.speed <= maxStepped && w.speed == math.Floor(w.speed) }

// in returns φ, in a unit of so many seconds. Its slope is φ/b, or that rounded up if stepped, but from 1 to the speed.
func (w weights) in(unit float64) func(r float64) float64 {
	b, v := w.knee/unit, w.speed
	if w.stepped() {
		return func(r float64) float64 {
			slope := 1.0
			for ; slope < v && r > b/slope; slope++ {
				r -= b / slope
			}
			if slope == 1 {
				return r
			}
			return (slope-1)*b + slope*r
		}
	}
	steepest := b * (1 + math.Log(v))
	return func(r float64) float64 {
		switch {
		case r <= b:
			return r
		case r <= steepest:
			return b * math.Exp(r/b-1)
		}
		return v * (b + r - steepest)
	}
}

// slack is the most weight that falls more slowly than the speed. Whole slopes then add up to one less at most.
func (w weights) slack() float64 {
	if w.stepped() {
		return (w.speed - 1) * w.knee
	}
	return w.speed * w.knee
}

// speeds returns those to try, from k down to 1.
func speeds(k float64) (all []float64) {
	for v := k; v > maxStepped; v /= 1.5 {
		all = append(all, v)
	}
	for _, v := range [...]float64{5, 4, 3, 2, 1.4, 1} {
		if v <= k {
			all = append(all, v)
		}
	}
	return all
}

// chooseWeights returns those that promise the least work ahead of a job.
func chooseWeights(a model.Arrivals, t model.Tasks, k, depth float64) weights {
	task, m := queue.AnyTask(t), t.MeanPerJob()
	mean, gap, least := task.Mean(), 1/(a.MeanRate()*task.Mean()), math.Inf(1)
	one, batch := lattice.Grid{Unit: mean, Floor: depth / 100 / m}.Tabulate(task), 0.0
	for _, c := range t.Classes {
		batch += c.Weight * float64(c.PerJob*(c.PerJob-1)) * math.Pow(c.Duration.Mean()/mean, 2)
	}
	best := weights{speed: k, knee: math.Inf(1), inflation: 1}
	for _, v := range speeds(k) {
		for w := (weights{v, 0.5, 1}); v*gap > m && w.slack() < least && w.knee < 1e9; w.knee *= 1.3 {
			phi := w.in(1)
			heavier := 1 + one.Through(func(r float64) float64 { return phi(r) - r }, v).Mean()
			square := one.Through(func(r float64) float64 { return phi(r) * phi(r) }, 0).Mean()
			// This is Kingman's approximation, less the part of the gaps' variance that a light load does not feel.
			work, load := m*heavier, m*heavier/(v*gap)
			variance := square*m + batch*heavier*heavier + work*work*(a.Variability()-1)
			cost := w.slack() + max(math.Log(load/depth), load)*variance/(2*work*(1-load))
			if load < 1 && cost < least {
				best, least = weights{v, w.knee * mean, heavier}, cost
			}
			if v == 1 { // The knee makes no difference.
				break
			}
		}
	}
	return best
}
