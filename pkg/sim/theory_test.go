package sim_test

import (
	"math"
	"testing"

	"forkjoin.dev/forkjoin/pkg/dist"
	"forkjoin.dev/forkjoin/pkg/model"
	"forkjoin.dev/forkjoin/pkg/sim"
)

var (
	unitExp = dist.Exponential{Scale: 1}
	p99     = model.Statistic{Percentile: 99}
	mean    = model.Statistic{Mean: true}
)

func poisson(rate float64, perJob int, d dist.Dist) model.Workload {
	return model.Workload{Arrivals: model.Renewal{Rate: rate, CV: 1}, Tasks: model.Alike(perJob, d)}
}

func estimate(t *testing.T, w model.Workload, p model.Plan, o sim.Options) sim.Result {
	t.Helper()
	r, err := sim.Run(t.Context(), w, p, o)
	if err != nil || r.Estimate == nil {
		t.Fatalf("no estimate: %v", err)
	}
	return r
}

func within(t *testing.T, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got/want-1) <= tolerance) {
		t.Errorf("got %.5g, want %.5g", got, want)
	}
}

// erlangC is the chance of waiting in M/M/k.
func erlangC(k int, load float64) float64 {
	blocked := 1.0
	for i := 1; i <= k; i++ {
		blocked = load * blocked / (float64(i) + load*blocked)
	}
	return blocked / (1 - load/float64(k)*(1-blocked))
}

// mmkTail is P[T > x] in M/M/k with tasks of mean 1.
func mmkTail(k int, load, x float64) float64 {
	waits, drain := erlangC(k, load), float64(k)-load
	return (1-waits)*math.Exp(-x) + waits*(drain*math.Exp(-x)-math.Exp(-drain*x))/(drain-1)
}

func pollaczekKhinchine(rate, first, second float64) float64 {
	return first + rate*second/(2*(1-rate*first))
}

func TestClosedForms(t *testing.T) {
	independent := poisson(1, 1, unitExp)
	independent.Tasks.ReplicaCorrelation = 0
	mixed := poisson(0.3, 1, unitExp)
	mixed.Tasks.Classes = []model.Class{{Weight: 3, PerJob: 1, Duration: unitExp}, {Weight: 1, PerJob: 2, Duration: dist.Deterministic{Value: 2}}}
	tandem := model.Workload{Arrivals: model.Renewal{Rate: 1.5, CV: 1}, Stages: []model.Stage{
		{Tasks: model.Alike(1, unitExp)}, {Tasks: model.Alike(1, dist.Exponential{Scale: 0.5})},
	}}
	root := (2.6 - math.Sqrt(4.2)) / 2 // of σ = (0.8/(1.8 − σ))², the E₂/M/1 queue at load 0.4
	for name, c := range map[string]struct {
		workload model.Workload
		plan     model.Plan
		stat     model.Statistic
		want     float64
	}{
		"M/M/1":                {poisson(0.5, 1, unitExp), model.Plan{Layout: model.ForkJoin, Parallelism: 1}, p99, 2 * math.Log(100)},
		"M/M/1 near full load": {poisson(0.97, 1, unitExp), model.Plan{Layout: model.SingleQueue, Parallelism: 1}, p99, math.Log(100) / 0.03},
		"M/M/1 nearly idle":    {poisson(1e-7, 1, unitExp), model.Plan{Layout: model.SingleQueue, Parallelism: 4}, p99, math.Log(100)},
		"M/M/k":                {poisson(8, 1, unitExp), model.Plan{Layout: model.SingleQueue, Parallelism: 10}, mean, 1 + erlangC(10, 8)/2},
		"M/G/1":                {poisson(0.7, 1, dist.NewLogNormal(1, 0.8)), model.Plan{Layout: model.ForkJoin, Parallelism: 1}, mean, pollaczekKhinchine(0.7, 1, 1.64)},
		"two-server fork-join": {poisson(0.6, 2, unitExp), model.Plan{Layout: model.ForkJoin, Parallelism: 2}, mean, (12 - 0.6) / 8 / 0.4},
		"split-merge":          {poisson(0.4, 2, unitExp), model.Plan{Layout: model.SplitMerge, Parallelism: 2}, mean, pollaczekKhinchine(0.4, 1.5, 3.5)},
		"split-merge, m > k":   {poisson(0.3, 3, unitExp), model.Plan{Layout: model.SplitMerge, Parallelism: 2}, mean, pollaczekKhinchine(0.3, 2, 5.5)},
		"replication":          {independent, model.Plan{Layout: model.Replication, Parallelism: 3, Replicas: 3}, p99, math.Log(100) / 2},
		"random thinning":      {poisson(0.8, 3, unitExp), model.Plan{Layout: model.WholeJob, Parallelism: 4, Dispatch: model.Random}, mean, pollaczekKhinchine(0.2, 3, 12)},
		"round-robin thinning": {poisson(0.8, 1, unitExp), model.Plan{Layout: model.WholeJob, Parallelism: 2}, mean, 1 / (1 - root)},
		"groups":               {poisson(0.8, 1, unitExp), model.Plan{Layout: model.ForkJoin, Parallelism: 2, Groups: 2}, mean, 1 / (1 - root)},
		"classes":              {mixed, model.Plan{Layout: model.SingleQueue, Parallelism: 1}, mean, pollaczekKhinchine(0.3, 1.75, 5.5)},
		"Jackson's tandem": {tandem, model.Plan{Stages: []model.Plan{
			{Layout: model.SingleQueue, Parallelism: 3}, {Layout: model.ForkJoin, Parallelism: 1},
		}}, mean, 1 + erlangC(3, 1.5)/1.5 + 2},
	} {
		t.Run(name, func(t *testing.T) {
			within(t, estimate(t, c.workload, c.plan, sim.Options{Statistic: c.stat, Precision: 0.01}).Estimate.Value, c.want, 0.02)
		})
	}
}

func TestEachClassHasItsOwnPercentile(t *testing.T) {
	w := poisson(0.1, 1, unitExp)
	w.Tasks.Classes = []model.Class{
		{Weight: 1, PerJob: 1, Duration: unitExp}, {Weight: 1, PerJob: 8, Duration: unitExp}, {Weight: 1e-9, PerJob: 1, Duration: unitExp},
	}
	r := estimate(t, w, model.Plan{Layout: model.SingleQueue, Parallelism: 100}, sim.Options{Statistic: p99, Jobs: 400_000})
	within(t, r.Classes[0], math.Log(100), 0.03)
	within(t, r.Classes[1], -math.Log(1-math.Pow(0.99, 1.0/8)), 0.03)
	if !math.IsNaN(r.Classes[2]) {
		t.Errorf("a class that never came has the percentile %g", r.Classes[2])
	}
}

// The runs stop as early as they may, which is where an interval is most likely to mislead.
func TestIntervalsHoldTheTruth(t *testing.T) {
	const runs = 150
	samplers := &dist.Samplers{}
	for _, c := range []struct {
		k    int
		load float64
		// beside makes the queue one branch, beside another that takes no time.
		beside bool
	}{{4, 1.5, false}, {4, 2.8, false}, {20, 17.5, false}, {12, 10.7, true}} {
		w, plan := poisson(c.load, 1, unitExp), model.Plan{Layout: model.SingleQueue, Parallelism: c.k}
		if c.beside {
			w.Tasks = model.Tasks{Branches: []model.Branch{{Duration: dist.Deterministic{Value: 1e-6}}, {Duration: unitExp}}}
			plan = model.Plan{Layout: model.ForkJoin, Dispatch: model.SharedQueue, Parallelism: c.k + 1, BranchWorkers: []int{1, c.k}}
		}
		held, under := 0, 0
		for seed := range uint64(runs) {
			e := estimate(t, w, plan, sim.Options{Statistic: p99, Seed: seed, Samplers: samplers, Stop: func(r sim.Result) bool { return !r.Short }}).Estimate
			if mmkTail(c.k, c.load, e.High) > 0.01 {
				under++
			} else if mmkTail(c.k, c.load, e.Low) >= 0.01 {
				held++
			}
		}
		t.Logf("M/M/%d at %g: %d of %d hold the truth, %d lie under it", c.k, c.load, held, runs, under)
		if held < runs*91/100 || under > runs*5/100 {
			t.Errorf("M/M/%d at %g: %d of %d hold the truth, %d lie under it", c.k, c.load, held, runs, under)
		}
	}
}
