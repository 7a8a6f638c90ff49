package sim_test

import (
	"context"
	"errors"
	"math"
	"runtime"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"forkjoin.dev/forkjoin/pkg/dist"
	"forkjoin.dev/forkjoin/pkg/model"
	"forkjoin.dev/forkjoin/pkg/sim"
)

var queue = model.Plan{Layout: model.SingleQueue, Parallelism: 8}

func TestSameAnswerOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	var results []sim.Result
	for _, cores := range []int{1, 5} {
		runtime.GOMAXPROCS(cores)
		results = append(results, estimate(t, poisson(1.8, 4, unitExp), queue, sim.Options{Statistic: p99, Jobs: 300_001}))
	}
	if diff := cmp.Diff(results[0], results[1], cmpopts.IgnoreUnexported(sim.Result{})); diff != "" || results[0].Jobs != 300_001 {
		t.Errorf("%d jobs; %s", results[0].Jobs, diff)
	}
	if other := estimate(t, poisson(1.8, 4, unitExp), queue, sim.Options{Statistic: p99, Jobs: 300_001, Seed: 1}); *other.Estimate == *results[0].Estimate {
		t.Error("another seed gave the same estimate")
	}
}

func TestMemoryDoesNotGrowWithTheJobs(t *testing.T) {
	allocated := func(jobs int64) uint64 {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		estimate(t, poisson(1, 4, unitExp), queue, sim.Options{Statistic: p99, Jobs: jobs})
		runtime.ReadMemStats(&after)
		return after.TotalAlloc - before.TotalAlloc
	}
	if few, many := allocated(20_000), allocated(2_000_000); many > few+few/10 {
		t.Errorf("%d bytes for few jobs, %d for many", few, many)
	}
}

func TestNoEstimateIsBetterThanAWrongOne(t *testing.T) {
	for name, c := range map[string]struct {
		rate       float64
		percentile float64
	}{"too deep": {1, 99.9999999}, "too near saturation": {1.99999, 99}} {
		r, err := sim.Run(t.Context(), poisson(c.rate, 4, unitExp), queue, sim.Options{Statistic: model.Statistic{Percentile: c.percentile}})
		if err != nil || r.Estimate != nil || r.Work > 0 || r.Needed < 1e9 {
			t.Errorf("%s: got %+v, %v", name, r, err)
		}
	}
	if _, err := sim.Run(t.Context(), poisson(2, 4, unitExp), queue, sim.Options{Statistic: p99}); !errors.Is(err, sim.ErrUnstable) {
		t.Errorf("at full load: got %v", err)
	}
}

func TestATightBudgetWidensTheInterval(t *testing.T) {
	const budget = 60_000
	r := estimate(t, poisson(0.9, 1, unitExp), model.Plan{Layout: model.ForkJoin, Parallelism: 1}, sim.Options{Statistic: p99, Budget: budget})
	if !r.Short || r.Work > budget || r.Estimate.High < 10*math.Log(100) {
		t.Errorf("got %+v, %+v", r, r.Estimate)
	}
}

func TestAHopelessRunIsAbandoned(t *testing.T) {
	w := poisson(1.98, 4, unitExp) // p99 is near 140
	for limit, want := range map[float64]bool{20: true, 150: false} {
		r, err := sim.Run(t.Context(), w, queue, sim.Options{Statistic: p99, Abandon: limit, Stop: func(sim.Result) bool { return true }})
		if err != nil || r.Abandoned != want {
			t.Errorf("above %g: got %+v, %v", limit, r, err)
		}
	}
}

func TestStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	_, err := sim.Run(ctx, poisson(1, 4, unitExp), queue, sim.Options{Statistic: p99, Budget: 1e18, Stop: func(sim.Result) bool {
		cancel()
		return false
	}})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestClockworkIsExact(t *testing.T) {
	w := model.Workload{Arrivals: model.Renewal{Rate: 1}, Tasks: model.Alike(20, dist.Deterministic{Value: 0.1})}
	if got := *estimate(t, w, queue, sim.Options{Statistic: p99}).Estimate; got != (sim.Interval{Value: 0.3, Low: 0.3, High: 0.3}) {
		t.Errorf("got %v", got)
	}
}

func TestReplayByHand(t *testing.T) {
	const epoch = 1.7e9
	jobs := []sim.Recorded{
		{Arrival: epoch + 1, Tasks: []float64{1, 1}},
		{Arrival: epoch, Tasks: []float64{5, 1, 1}},
		{Arrival: epoch + 2, Tasks: []float64{1}},
	}
	whole := func(r model.Resequence) model.Plan {
		return model.Plan{Layout: model.WholeJob, Dispatch: model.SharedQueue, Resequence: r}
	}
	for _, c := range []struct {
		plan model.Plan
		want []float64
	}{
		{model.Plan{Layout: model.ForkJoin}, []float64{6, 6, 1}},
		{model.Plan{Layout: model.SingleQueue}, []float64{3, 5, 3}},
		{model.Plan{Layout: model.SplitMerge}, []float64{5, 5, 5}},
		{model.Plan{Layout: model.Replication}, []float64{8, 7, 8}},
		{whole(model.ResequenceNone), []float64{2, 7, 2}},
		{whole(model.ResequenceInOrder), []float64{6, 7, 5}},
		{whole(model.ResequenceWindow), []float64{7, 7, 2}},
	} {
		c.plan.Parallelism = 2
		got, err := sim.Replay(t.Context(), jobs, c.plan)
		if diff := cmp.Diff(c.want, got, cmpopts.EquateApprox(1e-9, 0)); diff != "" || err != nil {
			t.Errorf("%+v: %v %s", c.plan, err, diff)
		}
	}
	if _, err := sim.Replay(t.Context(), []sim.Recorded{{Tasks: []float64{-1}}}, queue); err == nil {
		t.Error("a negative duration was replayed")
	}
}

func TestARunGoesOnAsIfItHadNeverStopped(t *testing.T) {
	w, plan := poisson(3.5, 2, unitExp), model.Plan{Layout: model.SingleQueue, Parallelism: 8}
	whole := estimate(t, w, plan, sim.Options{Statistic: p99, Precision: 0.015})
	begun := estimate(t, w, plan, sim.Options{Statistic: p99, Precision: 0.1})
	ended := estimate(t, w, plan, sim.Options{Statistic: p99, Precision: 0.015, From: &begun})
	if begun.Jobs >= whole.Jobs || ended.Jobs != whole.Jobs || *ended.Estimate != *whole.Estimate || ended.Mean != whole.Mean {
		t.Errorf("%d jobs, and then %d for %v; at one go, %d for %v", begun.Jobs, ended.Jobs, ended.Estimate, whole.Jobs, whole.Estimate)
	}
}
