package sim

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"runtime/debug"
	"slices"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/floats"

	"forkjoin.dev/forkjoin/pkg/dist"
	"forkjoin.dev/forkjoin/pkg/model"
)

// run is a simulation in progress.
type run struct {
	Options
	schedule schedule
	streams  []*stream
	sample   *sample
	jobs     int64 // of the streams
	measured int64 // how many of those are wanted after the warm-up

	loneStage bool // whether the workload is a pipeline of one stage

	stager      *stager // nil unless events are staged
	episodeJobs int64

	// The mean sojourn and the jobs measured at the last look, to see a drift.
	lastMean, lastTotal float64
}

func newRun(s schedule, streams int, seed dist.Source, o Options) *run {
	if o.Samplers == nil {
		o.Samplers = &dist.Samplers{}
	}
	recipes := make([]*recipe, len(s.systems))
	for i, system := range s.systems {
		recipes[i] = newRecipe(system, o.Statistic, o.Samplers)
	}
	r := &run{schedule: s}
	r.steer(o)
	tallies := make([]*tally, streams)
	for i := range tallies {
		r.streams = append(r.streams, newStream(recipes, seed.Split(), o.Samplers, s.scale))
		tallies[i] = r.streams[i].tally
	}
	r.sample = newSample(tallies, s)
	r.measureBy(s.control)
	if len(s.rare.staged) > 0 {
		r.stager = newStager(s, recipes, seed.Split(), o.Samplers)
		r.sample.staged = r.stager.staged
	}
	return r
}

func (r *run) steer(o Options) {
	if r.Options = o; o.Stop == nil {
		r.Stop = untilPrecise(cmp.Or(o.Precision, 0.015), r.schedule)
	}
}

// untilPrecise stops a run whose interval is sound and narrow.
func untilPrecise(precision float64, s schedule) func(Result) bool {
	// A wait can be 0. One that is short beside a task needs only the precision of this share of a task.
	const shortWait = 0.05
	return func(r Result) bool {
		e := r.Estimate
		shortEnough := s.stat.Wait && e.High-e.Low <= 2*precision*shortWait*s.scale
		return !r.Short && !r.Drifting && (e.HalfWidth() <= precision || shortEnough)
	}
}

func (r *run) measureBy(q *controlQueue) {
	if q == nil {
		return
	}
	levels := func() ([]histogram, []float64) {
		return slices.Repeat([]histogram{newHistogram(r.schedule.scale, levelBits)}, q.levels), make([]float64, q.levels)
	}
	for _, s := range r.streams {
		s.stages[0].kernel = &leveled{Kernel: s.stages[0].kernel, controlQueue: q, tally: s.tally}
		s.tally.levels, s.tally.levelSums = levels()
	}
	r.sample.levels, r.sample.levelSums = levels()
}

func (r *run) warmUp() int64 { return int64(len(r.streams)) * int64(r.schedule.warmUp) }
func (r *run) limit() int64  { return int64(r.schedule.limit(r.Options)) }

// start warms the streams up, and grows the run from its least length.
func (r *run) start(ctx context.Context) (Result, error) {
	if abandoned, err := r.warm(ctx, r.warmUp()); abandoned || err != nil {
		result := r.spending()
		result.Abandoned = abandoned
		return result, err
	}
	r.measured = int64(max(r.schedule.usable(len(r.streams)), smallestStep/r.schedule.cost))
	if r.Jobs > 0 {
		r.measured = (r.limit() - r.warmUp()) * 2 / 3
	}
	if r.stager != nil {
		r.episodeJobs = r.stager.start(ctx)
	}
	result, err := r.measure(ctx)
	if err != nil {
		return result, err
	}
	return r.grow(ctx, result)
}

// grow lengthens the run from its last result, until it is told to stop or has reached its limit.
func (r *run) grow(ctx context.Context, result Result) (_ Result, err error) {
	// A look costs little beside this much work, and more looks overshoot less.
	const longRun = 1e6
	for r.spent() < r.limit() && (r.Jobs > 0 || result.Estimate == nil || !r.Stop(result) && !r.restsOnFluid(result)) {
		switch {
		case r.stager != nil && result.Estimate != nil && !result.Short:
			r.measured += r.stageMore(ctx, result.Estimate.Value, r.limit())
		case result.Work > longRun && r.Jobs <= 0 && !r.schedule.unknown: // A drift shows only over a large step.
			r.measured += r.measured/4 + 1
		default:
			r.measured += r.measured/2 + 1
		}
		if result, err = r.measure(ctx); err != nil {
			return result, err
		}
	}
	return r.finish(result), nil
}

// measure simulates the jobs that are wanted and allowed, and looks at them.
func (r *run) measure(ctx context.Context) (Result, error) {
	if err := r.advance(ctx, max(min(r.warmUp()+r.measured, r.limit()-r.episodeJobs)-r.jobs, 0), true); err != nil {
		return r.spending(), err
	}
	return r.look(), nil
}

// spending returns a result without figures.
func (r *run) spending() Result {
	return Result{Jobs: r.spent(), Needed: r.schedule.needed(len(r.streams)), Work: float64(r.spent()) * r.schedule.cost, run: r}
}

// restsOnFluid reports whether the interval is as narrow as it will get, because events that are only reckoned make most of it.
func (r *run) restsOnFluid(result Result) bool {
	const outweighs = 4
	events, x := r.schedule.rare, result.Estimate.Value
	if result.Short || len(events.out) == 0 {
		return false
	}
	events.awaited = nil
	doubt := events.late(0, highEnd, x) - events.late(0, lowEnd, x)
	if r.Statistic.Mean {
		doubt = events.addedMean(0, highEnd) - events.addedMean(0, lowEnd)
	}
	return doubt*r.sample.mixed().count() > outweighs*2*floats.Norm(r.sample.margins(x, r.Statistic.Mean), 2)
}

// finish adds the figures that are too slow to work out at every look.
func (r *run) finish(result Result) Result {
	if result.Estimate == nil {
		return result
	}
	if result.Classes = r.sample.classes(r.Statistic); !r.Statistic.Wait {
		result.Mean = r.sample.interval(model.Statistic{Mean: true}).Value
	}
	if r.loneStage {
		result.StageMeans = []float64{result.Mean} // Only several stages are tallied one by one.
	}
	return result
}

// stageMore grows the run by half. It stages the episodes that narrow the interval around x most
// for their jobs, and returns the jobs that are left for the usual run. This is Neyman's allocation.
func (r *run) stageMore(ctx context.Context, x float64, limit int64) (usual int64) {
	worth := r.sample.margins(x, r.Statistic.Mean)
	worth[0] *= math.Sqrt(float64(r.jobs))
	for i, e := range r.stager.staged {
		worth[i+1] *= math.Sqrt(e.jobs)
	}
	goal := min(r.spent()*3/2, limit)
	for i, e := range r.stager.staged {
		share := float64(goal) * worth[i+1] / floats.Sum(worth)
		affordable := func() bool { return r.spent() < goal && float64(r.spent())+e.jobs/e.rounds <= float64(limit) }
		for e.jobs < share && affordable() && ctx.Err() == nil {
			r.episodeJobs += r.stager.round(ctx, e)
		}
	}
	return max(goal-r.spent(), r.jobs/16+1)
}

// warm runs the warm-up. Queues start empty, so a sojourn that is too high already will stay so.
func (r *run) warm(ctx context.Context, jobs int64) (abandoned bool, err error) {
	if r.Abandon <= 0 || float64(jobs)*r.schedule.cost < 4*smallestStep {
		defer r.forget()
		return false, r.advance(ctx, jobs, false)
	}
	for halvings := 6; halvings >= 0; halvings-- {
		if err := r.advance(ctx, jobs>>halvings-r.jobs, true); err != nil {
			return false, err
		}
		if r.sample.refresh(); r.sample.jobs*r.schedule.miss >= fewestAbove {
			e := r.sample.plain(r.Statistic)
			if st, _ := r.sample.strata(); st.extended {
				e = r.sample.reweighted(r.Statistic, st) // It already knows the high backlogs that the run has yet to reach.
			}
			if 2*e.Low-e.Value > r.Abandon {
				return true, nil
			}
		}
		r.forget()
	}
	return false, nil
}

func (r *run) forget() {
	for _, s := range r.streams {
		s.tally.reset()
	}
}

// smallestStep is the work below which looking at a run, or sharing it among cores, costs more than it saves.
const smallestStep = 100_000

func (r *run) spent() int64 { return r.jobs + r.episodeJobs }

// advance shares jobs equally among the streams.
func (r *run) advance(ctx context.Context, jobs int64, record bool) error {
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	n := int64(len(r.streams))
	for turn := range n {
		// Neighbours share cache lines, so they are kept from running together. n is a power of two.
		i := turn * 7 % n
		s, share := r.streams[i], (jobs+i)/n
		if float64(jobs)*r.schedule.cost < 100*smallestStep {
			s.advance(ctx, share, record)
			continue
		}
		group.Go(func() (err error) {
			defer func() {
				if cause := recover(); cause != nil {
					err = fmt.Errorf("%v\n%s", cause, debug.Stack())
				}
			}()
			s.advance(ctx, share, record)
			return nil
		})
	}
	r.jobs += jobs
	if err := group.Wait(); err != nil {
		panic(err) // On the caller's goroutine, where it can be contained.
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	for _, s := range r.streams {
		if s.overloaded {
			return ErrUnstable
		}
	}
	return nil
}

func (r *run) look() Result {
	result := r.spending()
	r.sample.refresh()
	total := r.sample.jobs
	if total == 0 {
		return result
	}
	estimate := r.sample.interval(r.Statistic)
	result.Estimate = &estimate
	result.Short = r.sample.short()
	result.Mean = r.sample.ratio(func(t *tally) float64 { return t.sojourns }, jobsOf)
	result.Dispersion = r.sample.ratio(func(t *tally) float64 { return t.dispersion }, jobsOf)
	result.StageMeans = r.sample.stageMeans()
	if r.schedule.unknown {
		recent := (result.Mean*total - r.lastMean*r.lastTotal) / (total - r.lastTotal)
		// An unstable plan's sojourn grows with the run, and so by far more than this from look to look. Too high a
		// factor would pass such a plan. TestUnknownStabilityIsSettledByTheRun measures it.
		const drift = 1.1
		result.Drifting = !(recent <= drift*r.lastMean)
		r.lastMean, r.lastTotal = result.Mean, total
	}
	return result
}
