package advisor_test

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"forkjoin.dev/forkjoin/internal/opaque"
	"forkjoin.dev/forkjoin/internal/record"
	"forkjoin.dev/forkjoin/internal/rig/scenario"
	"forkjoin.dev/forkjoin/pkg/advisor"
	"forkjoin.dev/forkjoin/pkg/dist"
	"forkjoin.dev/forkjoin/pkg/model"
	"forkjoin.dev/forkjoin/pkg/sim"
)

const wholeRecord = 1e9

func within(seconds, percentile float64) model.SLO {
	return model.SLO{Sojourn: seconds, Statistic: model.Statistic{Percentile: percentile}}
}

func sharedQueue() advisor.Search { return advisor.Search{Layouts: []model.Layout{model.SingleQueue}} }

// counted asks about the jobs as metrics show them.
func counted(tb testing.TB, c *record.Counts, slo model.SLO) advisor.Request {
	tb.Helper()
	w, err := scenario.Fit(c)
	if err != nil {
		tb.Fatal(err)
	}
	return advisor.Request{
		Workload: w, SLO: slo, Search: sharedQueue(),
		Record: opaque.To(record.Rebuild(c, model.Tasks{})), Period: wholeRecord, TailHidden: c.HidesTail(slo, wholeRecord),
	}
}

func scraped(jobs scenario.Jobs, workers int, bounds []float64) *record.Counts {
	return jobs.Scrape(scenario.Scraping{Workers: workers, Step: 15, Phase: 4, Bounds: bounds})
}

// traced asks about the jobs themselves, beside a model of their means.
func traced(jobs scenario.Jobs, slo model.SLO) advisor.Request {
	t := jobs.Trace()
	r := record.FromTrace(t.Arrivals, t.Starts, t.Durations)
	tasks := model.Alike(len(t.Durations)/len(jobs), dist.Exponential{Scale: floats.Sum(t.Durations) / float64(len(t.Durations))})
	return advisor.Request{
		Workload: model.Workload{Arrivals: model.Renewal{Rate: r.Rate(), CV: 1}, Tasks: tasks},
		SLO:      slo, Search: sharedQueue(), Record: opaque.To(r), Period: wholeRecord,
	}
}

func wantNear(t *testing.T, what string, a advisor.Advice, need int, under, over float64) {
	t.Helper()
	best := a.Recommendation
	k := float64(best.Plan.Parallelism)
	if a.Reason != "" || best.DecidedBy != advisor.ByReplay || k < math.Floor((1-under)*float64(need)) || k > max((1+over)*float64(need), float64(need+1)) {
		t.Errorf("%s: got %g workers by %s, and the need is %d: %s", what, k, best.DecidedBy, need, a.Message)
	}
}

func TestRecordsGetTheirTrueNeed(t *testing.T) {
	for name, c := range map[string]struct {
		make func(scenario.Maker) scenario.Jobs
		slo  model.SLO
	}{
		"one burst":          {scenario.Maker.OneBurst, within(300, 99)},
		"a slow spell":       {scenario.Maker.SlowSpell, within(15, 99)},
		"a slow spell, p50":  {scenario.Maker.SlowSpell, within(1.5, 50)},
		"a slow spell, mean": {scenario.Maker.SlowSpell, model.SLO{Sojourn: 3, Statistic: model.Statistic{Mean: true}}},
		"long tasks":         {scenario.Maker.LongTasks, within(90, 99)},
		"batches":            {scenario.Maker.Batches, within(2400, 95)},
		"steady":             {scenario.Maker.Steady, within(5, 99)},
	} {
		for seed := range uint64(3) {
			jobs := c.make(scenario.Seeded(seed))
			need, name := jobs.Need(c.slo), fmt.Sprintf("%s, seed %d", name, seed)
			// Batches may end with a backlog, which a record carries around to its start.
			wantNear(t, name+", traced", advise(t, traced(append(jobs, scenario.Job{Arrival: jobs[len(jobs)-1].Arrival + 2*c.slo.Sojourn, Tasks: []float64{1}}), c.slo)), need, 0.02, 0.1)
			for _, bounds := range [][]float64{scenario.DefaultBounds, scenario.DoublingBounds} {
				counts := scraped(jobs, need+need/10+1, bounds)
				wantNear(t, name, advise(t, counted(t, counts, c.slo)), need, 0.05, 0.15)
				if seed == 0 {
					wantNear(t, name+", coarse buckets", advise(t, counted(t, scenario.Coarsen(counts, 8), c.slo)), need, 0.05, 0.15)
				}
			}
		}
	}
}

// Spread evenly over their steps, these bursts get up to a third too few workers.
func TestBurstsInsideAStepAreNotSpreadThin(t *testing.T) {
	slo := within(15, 99)
	for seed := range uint64(4) {
		m := scenario.Seeded(seed)
		tasks := func(float64) []float64 { return m.LogNormal(1, 1, 0.5) }
		jobs := m.Poisson(0.5, 0, 3600, tasks)
		for _, burst := range m.Poisson(1.0/200, 0, 3400, tasks) {
			jobs = scenario.Merge(jobs, m.Poisson(30, burst.Arrival, burst.Arrival+5+15*m.Float64(), tasks))
		}
		need := jobs.Need(slo)
		a := advise(t, counted(t, scraped(jobs, need+2, scenario.DefaultBounds), slo))
		if wantNear(t, fmt.Sprint("seed ", seed), a, need, 0.08, 0.25); !strings.Contains(strings.Join(a.Recommendation.Notes, " "), "Scrape more often") {
			t.Errorf("the guess is not stated: %q", a.Recommendation.Notes)
		}
	}
}

func TestATimersBatchesArriveAtOnce(t *testing.T) {
	slo := within(8, 99)
	for every, size := range map[float64]int{30: 6, 300: 200, 127: 40, 240: 150} {
		m := scenario.Seeded(1)
		tasks := func(float64) []float64 { return m.Uniform(2, 1, 3) }
		// The last timer's batches are only twice the traffic of a step.
		jobs := m.Poisson(max(map[float64]float64{240: 5}[every], 0.05), 0, 3600, tasks)
		for at := 20.0; at < 3500; at += every {
			for range size {
				jobs = append(jobs, scenario.Job{Arrival: at, Tasks: tasks(at)})
			}
		}
		jobs = scenario.Merge(jobs)
		need := jobs.Need(slo)
		wantNear(t, fmt.Sprint("every ", every), advise(t, counted(t, scraped(jobs, need+2, scenario.DefaultBounds), slo)), need, 0.05, 0.15)
	}
}

// The record begins and ends idle, so wrapping around adds nothing to a replay from an empty system.
func TestEveryLayoutReplaysATraceAsTheSimulatorDoes(t *testing.T) {
	m := scenario.Seeded(1)
	jobs := append(m.Poisson(0.5, 0, 3600, func(float64) []float64 { return m.LogNormal(1+m.IntN(6), 1, 0.6) }),
		scenario.Job{Arrival: 5000, Tasks: []float64{0.1}})
	var recorded []sim.Recorded
	for _, j := range jobs {
		recorded = append(recorded, sim.Recorded(j))
	}
	for _, plan := range []model.Plan{
		{Layout: model.SingleQueue, Parallelism: 4},
		{Layout: model.ForkJoin, Parallelism: 5},
		{Layout: model.ForkJoin, Parallelism: 7, Groups: 2},
		{Layout: model.SplitMerge, Parallelism: 4},
		{Layout: model.SplitMerge, Parallelism: 13},
		{Layout: model.Replication, Parallelism: 9, Replicas: 2},
		{Layout: model.WholeJob, Parallelism: 4, Dispatch: model.SharedQueue, Resequence: model.ResequenceInOrder},
	} {
		r := traced(jobs, within(10, 99))
		r.Current = &plan
		got, err := advisor.Evaluate(t.Context(), r)
		sojourns, simErr := sim.Replay(t.Context(), recorded, plan)
		if err != nil || simErr != nil {
			t.Fatal(err, simErr)
		}
		if want := scenario.Statistic(sojourns, r.SLO.Statistic); got.Replay == nil || math.Abs(*got.Sojourn/want-1) > 1e-6 || got.Replay.Low != got.Replay.High {
			t.Errorf("%+v: got %+v, want %g", plan, got.Replay, want)
		}
	}
}

func evaluate(t *testing.T, r advisor.Request, plan model.Plan) advisor.Assessment {
	t.Helper()
	r.Current = &plan
	a, err := advisor.Evaluate(t.Context(), r)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func queueOf(workers int) model.Plan {
	return model.Plan{Layout: model.SingleQueue, Parallelism: workers}
}

func TestTheRecordWrapsAround(t *testing.T) {
	// A job of 1s every 2s for 200s, and 40 more at the very end.
	var jobs scenario.Jobs
	for i := range 140 {
		jobs = append(jobs, scenario.Job{Arrival: 2 * float64(min(i, 100)), Tasks: []float64{1}})
	}
	r := traced(jobs, model.SLO{Sojourn: 1000, Statistic: model.Statistic{Mean: true}})
	length := 200.0 * 140 / 139
	twice := slices.Clone(jobs)
	for _, j := range jobs {
		twice = append(twice, scenario.Job{Arrival: j.Arrival + length, Tasks: j.Tasks})
	}
	a, want := evaluate(t, r, queueOf(1)), scenario.Statistic(twice.Serve(1, nil)[140:], r.SLO.Statistic)
	if math.Abs(*a.Sojourn-want) > 1e-4 || math.Abs(a.Utilization-140/length) > 1e-9 {
		t.Errorf("the mean is %g at a utilization of %g, want %g and %g", *a.Sojourn, a.Utilization, want, 140/length)
	}
	// With tasks of 1.5s every job would still be in time, from an empty system.
	for _, j := range jobs {
		j.Tasks[0] = 1.5
	}
	if a := evaluate(t, traced(jobs, r.SLO), queueOf(1)); a.MeetsSLO || a.Stability != model.Unstable || a.Sojourn != nil {
		t.Errorf("a plan that cannot keep up: %+v", a)
	}
}

func TestThePromiseHoldsInEveryPeriod(t *testing.T) {
	// In a day, the burst is under 1% of the jobs. In its own hour it is 10%.
	m := scenario.Seeded(2)
	tasks := func(float64) []float64 { return m.Uniform(1, 1, 3) }
	jobs := scenario.Merge(m.Poisson(1, 0, 86400, tasks), m.Poisson(20, 50_000, 50_020, tasks))
	slo := within(20, 99)
	for _, period := range []float64{wholeRecord, 3600, 0, 600} {
		length := period
		if period == 0 {
			length = 3600
		}
		need := jobs.Need(slo)
		for ; ; need++ {
			sojourns, worst := jobs.Serve(need, nil), 0.0
			for from := 50_000 - length; from < 50_100 && length < 86400; from += 10 {
				first, end := len(jobs.Between(0, from)), len(jobs.Between(0, from+length))
				worst, from = max(worst, scenario.Statistic(sojourns[first:end], slo.Statistic)), from+length/8
			}
			if worst <= slo.Sojourn {
				break
			}
		}
		for kind, r := range map[string]advisor.Request{"traced": traced(jobs, slo), "counted": counted(t, scraped(jobs, 25, scenario.DefaultBounds), slo)} {
			r.Period = period
			wantNear(t, fmt.Sprintf("%s, period %g", kind, period), advise(t, r), need, 0.1, 0.15)
		}
	}
}

func TestSteadyTrafficGetsTheAdviceOfItsTrueStatistics(t *testing.T) {
	duration, slo := dist.LogNormal{Mu: math.Log(0.5), Sigma: 0.6}, within(5, 99)
	layouts := []model.Layout{model.SingleQueue, model.ForkJoin, model.SplitMerge, model.Replication}
	for name, c := range map[string]struct {
		rate, hours float64
		change      func(*advisor.Request)
		declared    bool
	}{
		"an hour":            {rate: 5, hours: 1},
		"three days":         {rate: 0.4, hours: 72},
		"headroom":           {rate: 5, hours: 1, change: func(r *advisor.Request) { r.Search.HeadroomPercent = 60 }},
		"independent copies": {rate: 5, hours: 1, change: func(r *advisor.Request) { r.Workload.Tasks.ReplicaCorrelation = 0 }},
		"a dispatch delay":   {rate: 5, hours: 1, change: func(r *advisor.Request) { r.Workload.Tasks.DispatchDelay = 0.3 }},
		"declared tasks":     {rate: 5, hours: 1, declared: true},
	} {
		m := scenario.Seeded(3)
		counts := scraped(m.Poisson(c.rate, 0, 3600*c.hours, func(float64) []float64 { return m.LogNormal(4, 0.5, 0.6) }), 20, scenario.DefaultBounds)
		r, truth := counted(t, counts, slo), request(c.rate, model.Alike(4, duration), slo.Sojourn)
		if c.declared {
			counts.Classes, r.Workload.Tasks = nil, truth.Workload.Tasks
			r.Record = opaque.To(record.Rebuild(counts, r.Workload.Tasks))
		}
		r.Period, r.Search.Layouts, truth.Search.Layouts = 0, layouts, layouts
		if c.change != nil {
			c.change(&r)
			c.change(&truth)
		}
		want := map[model.Layout]model.Plan{}
		for _, option := range advise(t, truth).Options {
			want[option.Plan.Layout] = option.Plan
		}
		for _, option := range advise(t, r).Options {
			got, want := option.Plan.Parallelism, want[option.Plan.Layout].Parallelism
			unit := map[model.Layout]int{model.SingleQueue: 1, model.ForkJoin: 2, model.SplitMerge: 4, model.Replication: 2}[option.Plan.Layout]
			if got < want-unit || got > want+unit || option.DecidedBy != advisor.ByReplay {
				t.Errorf("%s, %s: got %d workers by %s, and the true statistics get %d", name, option.Plan.Layout, got, option.DecidedBy, want)
			}
		}
	}
}

func TestHeadroomAndTheHighestRateAreMoreJobsAtTheSameTimes(t *testing.T) {
	jobs, slo := scenario.Seeded(4).OneBurst(), within(300, 99)
	need := scenario.Merge(jobs, jobs).Need(slo)
	for kind, r := range map[string]advisor.Request{"traced": traced(jobs, slo), "counted": counted(t, scraped(jobs, 70, scenario.DoublingBounds), slo)} {
		rate := r.Workload.Arrivals.MeanRate()
		if a := evaluate(t, r, queueOf(need)); math.Abs(*a.MaxRate/rate-2) > 0.1 {
			t.Errorf("%s: %d workers take twice the traffic, not %.2f times", kind, need, *a.MaxRate/rate)
		}
		if a := evaluate(t, r, queueOf(need/4)); a.MeetsSLO || math.Abs(*a.MaxRate/rate-0.5) > 0.06 {
			t.Errorf("%s: %d workers take half the traffic, not %.2f times", kind, need/4, *a.MaxRate/rate)
		}
		r.Search.HeadroomPercent = 100
		wantNear(t, kind, advise(t, r), need, 0.03, 0.05)
	}
}

func TestADivisibleJobKeepsItsWork(t *testing.T) {
	// Jobs far apart, of one task: 1s of overhead and 12s of work.
	var jobs scenario.Jobs
	for i := range 1000 {
		jobs = append(jobs, scenario.Job{Arrival: 100 * float64(i), Tasks: []float64{13}})
	}
	r := traced(jobs, within(4, 99))
	r.Workload.Tasks.Divisible, r.Workload.Tasks.Overhead = true, 1
	best := advise(t, r).Recommendation
	if best.Plan.Parallelism != 4 || best.Plan.TasksPerJob != 4 || math.Abs(*best.Sojourn-4) > 1e-6 || math.Abs(best.Utilization-0.04) > 1e-6 {
		t.Errorf("four tasks of 4s would do: got %+v", best)
	}
}

func TestTheModelNeverPassesWhatTheReplayFails(t *testing.T) {
	jobs, slo := scenario.Seeded(5).SlowSpell(), within(15, 99)
	r := counted(t, scraped(jobs, 14, scenario.DefaultBounds), slo)
	for _, assurance := range []advisor.Assurance{advisor.Estimated, advisor.Proven} {
		r.Search.Assurance = assurance
		if a := evaluate(t, r, queueOf(6)); a.MeetsSLO || a.Bound.Sojourn > slo.Sojourn || a.DecidedBy != advisor.ByReplay {
			t.Errorf("%s: the bound passes 6 workers, and the replay must overrule it: %+v", assurance, a)
		}
	}
	// A model of twice the traffic asks for more than the replay, which only a proof must heed.
	r.Workload.Arrivals = r.Workload.Arrivals.Scale(6)
	if best := advise(t, r).Recommendation; best.Plan.Parallelism < 16 || best.Bound.Sojourn > slo.Sojourn || best.Replay.High > slo.Sojourn {
		t.Errorf("under Proven both must pass: %+v", best)
	}
	r.Search.Assurance = advisor.Estimated
	a := advise(t, r)
	if wantNear(t, "an unstable model", a, jobs.Need(slo), 0.05, 0.15); a.Recommendation.Stability != model.Stable || a.Recommendation.Utilization > 0.3 {
		t.Errorf("stability and utilization are the record's: %+v", a.Recommendation)
	}
}

func TestTheModelDecidesWhatCannotBeReplayed(t *testing.T) {
	r := counted(t, scraped(scenario.Seeded(6).Steady(), 16, scenario.DefaultBounds), within(10, 99))
	a := evaluate(t, r, model.Plan{Layout: model.Redundancy, Parallelism: 40, Cancel: model.CancelOnStart})
	if !a.MeetsSLO || a.Replay != nil || a.DecidedBy == advisor.ByReplay || !strings.Contains(strings.Join(a.Notes, " "), "cannot be replayed on Redundancy") {
		t.Errorf("got %+v", a)
	}
}

func TestTooFewJobsNeedTheModelToo(t *testing.T) {
	// Ten minutes of one job a second cannot show p99.9.
	m := scenario.Seeded(7)
	jobs, slo := m.Poisson(1, 0, 600, func(float64) []float64 { return m.Uniform(1, 1, 3) }), within(8, 99.9)
	r := counted(t, scraped(jobs, 8, []float64{1, 1.5, 2, 2.5, 3}), slo)
	r.Workload.Arrivals = r.Workload.Arrivals.Scale(3)
	if best := advise(t, r).Recommendation; best.Plan.Parallelism < 7 || best.DecidedBy == advisor.ByReplay || !strings.Contains(best.Notes[0], "must pass too") {
		t.Errorf("observed: %+v", best)
	}
	a := advise(t, traced(jobs, slo))
	if wantNear(t, "traced", a, jobs.Need(slo), 0, 0); !strings.Contains(a.Recommendation.Notes[0], "replayed as they are") {
		t.Errorf("traced: %q", a.Recommendation.Notes)
	}
}

func TestAnExtrapolatedTailIsNotAFact(t *testing.T) {
	jobs := scenario.Seeded(8).LongTasks() // From 30s to 60s.
	r := counted(t, scraped(jobs, 30, scenario.DefaultBounds), within(59, 99))
	r.Current = new(queueOf(40))
	if a := advise(t, r); a.Reason != advisor.BucketsTooCoarse || !a.Current.TailHidden || strings.Contains(a.Message+a.Current.Message, "alone takes") {
		t.Errorf("%s: %s %s", a.Reason, a.Message, a.Current.Message)
	}
	if a := advise(t, counted(t, scraped(jobs, 30, []float64{30, 40, 50, 60}), within(49, 99))); a.Reason != advisor.TasksTooSlow {
		t.Errorf("buckets past the SLO are a fact: %s: %s", a.Reason, a.Message)
	}
}

func TestTheSameRecordGivesTheSameAdvice(t *testing.T) {
	ask := func() advisor.Advice {
		r := counted(t, scraped(scenario.Seeded(9).SlowSpell(), 14, scenario.DefaultBounds), within(15, 99))
		r.Search.Layouts = nil
		return advise(t, r)
	}
	first, second := ask(), ask()
	for i, a := range first.Options {
		if b := second.Options[i]; !reflect.DeepEqual(a.Plan, b.Plan) || !reflect.DeepEqual(a.Replay, b.Replay) || a.Message != b.Message {
			t.Errorf("%+v, and then %+v", a, b)
		}
	}
}

func TestASampleGivesTheAdviceOfTheWholeRecord(t *testing.T) {
	m := scenario.Seeded(10)
	short := func(float64) []float64 { return m.LogNormal(1, 0.3, 0.6) }
	long := func(float64) []float64 { return m.LogNormal(1, 20, 0.6) }
	for name, c := range map[string]struct {
		jobs scenario.Jobs
		slo  model.SLO
	}{
		"steady":                {m.Poisson(400, 0, 3600, short), within(1.5, 99)},
		"a surge":               {scenario.Merge(m.Poisson(350, 0, 3600, short), m.Poisson(400, 1000, 1200, short)), within(20, 99)},
		"a surge of long tasks": {scenario.Merge(m.Poisson(15, 0, 86400, long), m.Poisson(30, 40_000, 41_000, long)), within(200, 99)},
		"few enough to sort":    {m.Poisson(160, 0, 3600, short), within(1.5, 99)},
	} {
		need := c.jobs.Need(c.slo)
		a := advise(t, counted(t, scraped(c.jobs, need+need/10, scenario.DoublingBounds), c.slo))
		if wantNear(t, name, a, need, 0.02, 0.05); !strings.Contains(a.Recommendation.Notes[0], "too large to replay whole") {
			t.Errorf("%s: %q", name, a.Recommendation.Notes)
		}
	}
}

// week returns the counts of seven days at a mean of 10,000 jobs a second, with a daily wave of ±40%,
// and twice the usual traffic for five minutes of the third night. Tasks are exponential, of 50ms.
func week() *record.Counts {
	const steps = 7 * 86400 / 15
	class := record.ClassCounts{PerJob: 1, Bounds: scenario.DefaultBounds, RowSteps: 1}
	c := &record.Counts{Step: 15, Busy: record.Span{First: 1320, End: 1560}}
	for i := range steps {
		jobs := math.Round(150_000 * (1 + 0.4*math.Sin(2*math.Pi*float64(i)/5760)))
		if i >= 15_000 && i < 15_020 {
			jobs = 300_000
		}
		row, above := make([]float64, len(class.Bounds)+1), jobs
		for b, bound := range class.Bounds {
			row[b] = above - math.Round(jobs*math.Exp(-bound/0.05))
			above -= row[b]
		}
		c.Jobs, class.Sum, class.Buckets = append(c.Jobs, jobs), append(class.Sum, 0.05*jobs), append(class.Buckets, row)
	}
	class.Tasks = c.Jobs
	c.Classes = []record.ClassCounts{class}
	return c
}

func TestAFluidPassFindsTheStretchThatMatters(t *testing.T) {
	// The surge keeps 1,000 workers busy for 300s. With 990, its last jobs would wait 3s; in a week it is too rare to count.
	for period, need := range map[float64]int{0: 999, wholeRecord: 700} {
		r := counted(t, week(), within(1, 99))
		r.Period, r.Search.MaxParallelism = period, 2000
		wantNear(t, fmt.Sprint("period ", period), advise(t, r), need, 0.005, 0.03)
	}
}

// In M/M/k a task waits with Erlang's probability C, and then for an exponential time.
func TestAReplayedWaitIsErlangs(t *testing.T) {
	const rate, workers, erlangC = 8, 10, 0.40918
	m := scenario.Seeded(11)
	jobs := m.Poisson(rate, 0, 12*3600, func(float64) []float64 { return []float64{m.ExpFloat64()} })
	for want, statistic := range map[float64]model.Statistic{
		erlangC / (workers - rate):               {Mean: true, Wait: true},
		math.Log(erlangC/0.1) / (workers - rate): {Percentile: 90, Wait: true},
		0:                                        {Percentile: 50, Wait: true},
	} {
		slo := model.SLO{Sojourn: 1, Statistic: statistic}
		for kind, r := range map[string]advisor.Request{"traced": traced(jobs, slo), "counted": counted(t, scraped(jobs, 12, scenario.DefaultBounds), slo)} {
			if a := evaluate(t, r, queueOf(workers)); !a.MeetsSLO || math.Abs(a.Replay.Value-want) > 0.08*want+1e-6 {
				t.Errorf("%s, %s: got %+v, want %g", kind, statistic, a.Replay, want)
			}
		}
	}
}

func TestAReplayedWaitCountsTasksAndNotJobs(t *testing.T) {
	// Every tenth job has 30 tasks of 1s. On 10 workers 20 of every 39 tasks wait, 10 of them for 2s.
	var jobs scenario.Jobs
	for i := range 1000 {
		jobs = append(jobs, scenario.Job{Arrival: 100 * float64(i), Tasks: slices.Repeat([]float64{1}, 1+29*(i%10/9))})
	}
	for percentile, want := range map[float64]float64{45: 0, 52: 1, 72: 1, 77: 2} {
		r := traced(jobs, model.SLO{Sojourn: 5, Statistic: model.Statistic{Percentile: percentile, Wait: true}})
		for _, r.Period = range []float64{wholeRecord, 50_000} {
			if a := evaluate(t, r, queueOf(10)); math.Abs(*a.Sojourn-want) > 1e-6 {
				t.Errorf("p%g over %gs: got %g, want %g", percentile, r.Period, *a.Sojourn, want)
			}
		}
	}
	r := traced(jobs, model.SLO{Sojourn: 0.5, Statistic: model.Statistic{Percentile: 99, Wait: true}})
	wantNear(t, "no task may wait", advise(t, r), 30, 0, 0)
	r.Search.Layouts = []model.Layout{model.WholeJob}
	if a := advise(t, r); a.Reason != advisor.TasksTooSlow {
		t.Errorf("tasks that run back to back wait for each other: %s: %s", a.Reason, a.Message)
	}
}

func TestPrefetchIsReplayed(t *testing.T) {
	m := scenario.Seeded(12)
	jobs, slo := m.Poisson(2.5, 0, 7200, func(float64) []float64 { return m.LogNormal(6, math.Exp(-0.1537), 0.5545) }), within(5, 95)
	r, plan := counted(t, scraped(jobs, 19, scenario.DefaultBounds), slo), model.Plan{Layout: model.SingleQueue, Parallelism: 19, Prefetch: 4}
	// Real Celery took 6.96s on this plan, and 4.08s on one pod of 19.
	if a := evaluate(t, r, plan); a.DecidedBy != advisor.ByReplay || math.Abs(a.Replay.Value/6.96-1) > 0.15 {
		t.Errorf("with prefetch: %+v", a.Replay)
	}
	if plan.PodWorkers = 19; math.Abs(evaluate(t, r, plan).Replay.Value/4.08-1) > 0.15 {
		t.Errorf("in one pod: %+v", evaluate(t, r, plan).Replay)
	}
}
