package queue

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"forkjoin.dev/forkjoin/pkg/model"
)

// counts holds the chances of 0, 1, … tasks. What they lack of 1 is the chance of more.
type counts []float64

func (c counts) mean() (sum float64) {
	for n, p := range c {
		sum += float64(n) * p
	}
	return sum
}

func (c counts) atMost() []float64 { return floats.CumSum(make([]float64, len(c)), c) }

// cohort is the jobs whose age is in a range, if no task ever waited. All are taken to be as young as the youngest.
type cohort struct {
	age, width float64
	// left is how many of its tasks one such job still runs.
	left counts
}

// cohorts returns ever older ones, until the mean number of tasks that still older jobs run is negligible. It returns that mean too.
// There are perMean in a task's mean duration, which adds about one part in twice as many to the load.
func cohorts(p Pool, perMean, negligible float64) (all []cohort, older float64) {
	const most, atOnce = 1024, 16
	t := p.Tasks()
	shortest := AnyTask(t).Mean()
	for _, c := range t.Classes {
		shortest = min(shortest, max(c.Duration.Mean(), shortest/4))
	}
	age, older := 0.0, math.Inf(1)
	for older > negligible && len(all) < most {
		for range atOnce {
			next := cohort{age, max(shortest, age) / perMean, make(counts, t.Widest()+1)}
			for _, c := range t.Classes {
				next.left.addBinomial(c.Weight, c.PerJob, c.Duration.Tail(age))
			}
			all, age = append(all, next), age+next.width
		}
		older = 0
		for _, c := range t.Classes {
			older += p.Arrivals.MeanRate() * c.Weight * float64(c.PerJob) * c.Duration.Excess(age)
		}
	}
	return all, older
}

// addBinomial starts from the likelier end, which does not underflow for up to 1,000 trials.
func (c counts) addBinomial(weight float64, trials int, p float64) {
	at, toward := 0, 1
	if p > 0.5 {
		at, toward, p = trials, -1, max(1-p, 0)
	}
	chance, odds := weight*math.Exp(float64(trials)*math.Log1p(-p)), p/(1-p)
	for n := 0; n <= trials && chance > 0; n++ {
		c[at+n*toward] += chance
		chance *= odds * float64(trials-n) / float64(n+1)
	}
}

// compoundPoisson returns the chances of fewer than size tasks, if on average jobs[n] Poisson jobs bring n each. This is Panjer's recursion.
func compoundPoisson(jobs []float64, size int) counts {
	const huge = 1e100
	c, logScale := make(counts, size), -floats.Sum(jobs[1:])
	c[0] = 1
	for total := 1; total < size; total++ {
		sum := 0.0
		for n := min(total, len(jobs)-1); n > 0; n-- {
			sum += float64(n) * jobs[n] * c[total-n]
		}
		if c[total] = sum / float64(total); c[total] > huge {
			floats.Scale(1/huge, c[:total+1])
			logScale += math.Log(huge)
		}
	}
	floats.Scale(math.Exp(logScale), c)
	return c
}

// withCohort adds a cohort of Markov arrivals to the older jobs' tasks, given the state at its near end: burst or calm.
// The chain looks the same backward. It is stepped at the higher of its rates, until further steps have a chance below 10⁻¹⁴.
func withCohort(older [2]counts, m model.Markov, c cohort) (sum [2]counts) {
	rates, leave, size := [2]float64{m.BurstRate, m.CalmRate}, [2]float64{m.LeaveBurst, m.LeaveCalm}, len(older[0])
	highest := highestRate(m)
	var after [2]counts
	for i := range older {
		older[i], sum[i], after[i] = slices.Clone(older[i]), make(counts, size), make(counts, size)
	}
	steps := highest * c.width
	for n, chance := 1.0, math.Exp(-steps); n < 2*steps+1 || chance > 5e-15; n, chance = n+1, chance*steps/n {
		for i := range older {
			floats.AddScaled(sum[i], chance, older[i])
			floats.AddScaled(floats.ScaleTo(after[i], 1-leave[i], older[i]), leave[i], older[1-i])
		}
		for i := range older {
			floats.Scale(1-rates[i]/highest, older[i])
			for tasks, p := range c.left[:min(len(c.left), size)] {
				floats.AddScaled(older[i][tasks:], p*rates[i]/highest, after[i][:size-tasks])
			}
		}
	}
	return sum
}
