package advisor

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"forkjoin.dev/forkjoin/internal/engine/layout"
	"forkjoin.dev/forkjoin/internal/engine/memo"
	"forkjoin.dev/forkjoin/internal/record"
	"forkjoin.dev/forkjoin/internal/replay"
	"forkjoin.dev/forkjoin/internal/words"
	"forkjoin.dev/forkjoin/pkg/bound"
	"forkjoin.dev/forkjoin/pkg/dispersion"
	"forkjoin.dev/forkjoin/pkg/dist"
	"forkjoin.dev/forkjoin/pkg/model"
	"forkjoin.dev/forkjoin/pkg/sim"
)

// These decide when a run is long enough for a verdict. Looser values risk passing a plan on noise, or giving up on one that
// passes; tighter ones cost time. TestSizesAsAnIndependentSimulatorDoes measures the sizes, and make bench the time.
const (
	// searchTolerance lets the search give up on a plan that is surely no more than this share inside the SLO. Without it,
	// a plan right on the SLO would be simulated for ever. It grows to that in step with a run's work, up to patientWork.
	searchTolerance, patientWork = 0.05, 3e6
	// In a pool below smallPool, one worker more is a large share, so it gets only smallPoolShare of that tolerance.
	smallPool, smallPoolShare = 16, 0.5
	// tieTolerance is for a plan that would save no worker.
	tieTolerance = 0.15
	// caution stretches the interval while it is wide. A run is looked at many times, and each look could be a lucky one.
	caution = 1.45
	// leastCaution is the share of its lower margin on which the longest run gives a plan up. That is right about nine times in ten.
	leastCaution = 0.65
	// narrow is the half-width from which the plain interval decides.
	narrow = 0.025

	// boundWork is the simulation work that costs about as much as a bound.
	boundWork = 1.5e6
)

// effort says how far an estimate is refined: to a half-width, unless that takes more than some work.
type effort struct{ precision, work float64 }

// These move no size. Less effort shows wider intervals.
var (
	forOption   = effort{0.02, 4e6}
	forEvaluate = effort{0.015, 3e8}
	// Nobody acts on the estimate of a layout that has lost, or on one beside a replay that decides.
	forShow, besideReplay = effort{0.03, 2e6}, effort{0.05, 1e6}
)

// judge decides whether plans meet an SLO. Copies share their account.
type judge struct {
	workload  model.Workload
	slo       model.SLO
	proven    bool
	tolerance float64
	// toBeat, if above 0, is the workers of a plan that is known to meet the SLO.
	toBeat int
	// undercut, if above 0, is the sojourn from which a plan is of no use, though it may meet the SLO.
	undercut float64
	// unlikely says that the plan is expected to fail, so that its run may well be abandoned before a bound is needed.
	unlikely bool
	seed     uint64
	samplers *dist.Samplers
	progress func(string)
	account  *account
	known    map[memoKey]Assessment
	means    *memo.Map[queueKey, bound.MeanBounds]
	paused   *[]pausedRun

	// replayer is nil without a record. factor is the traffic, as a multiple of the record's.
	record     *record.Record
	replayer   *replay.Replayer
	factor     float64
	tailHidden bool
}

// account is a share of the work budget.
type account struct {
	total, left float64
}

// spending returns the judge with an account of its own.
func (j judge) spending(budget float64) judge {
	j.account = &account{total: budget, left: budget}
	return j
}

// at returns the judge for factor times the traffic.
func (j judge) at(factor float64) judge {
	j.workload.Arrivals, j.factor = j.workload.Arrivals.Scale(factor), j.factor*factor
	return j
}

// outline fills in what needs neither a bound nor a simulation. A plan that cannot be run counts as unstable.
func (j judge) outline(ctx context.Context, p model.Plan) Assessment {
	p, err := j.tune(ctx, p)
	a := Assessment{Plan: p, Stability: model.Unstable, modelUnstable: true}
	if err != nil {
		return a
	}
	if a.systems, err = model.Systems(j.workload, p); err != nil {
		return a
	}
	a.Plan, a.Stability = planOf(a.systems, len(p.Stages) > 0), model.Stable
	for _, s := range a.systems {
		a.Utilization = max(a.Utilization, s.Utilization())
		if stability := s.Stability(); a.Stability != model.Unstable && stability != model.Stable {
			a.Stability = stability
		}
	}
	a.floor, a.modelUnstable = floorOfAll(a.systems, j.slo.Statistic), a.Stability == model.Unstable
	return a
}

// tune works out the start delays that a plan asks for and does not give.
func (j judge) tune(ctx context.Context, p model.Plan) (model.Plan, error) {
	untuned := func(p model.Plan) bool { return p.Delays.Active() && len(p.StartDelays) == 0 }
	if !untuned(p) && !slices.ContainsFunc(p.Stages, untuned) {
		return p, nil
	}
	tuned, err := dispersion.Tune(ctx, j.workload, p)
	if err != nil {
		return p, err
	}
	return tuned, nil
}

// alone returns the judge for a workload of only these tasks.
func (j judge) alone(t model.Tasks) judge {
	j.workload = model.Workload{Arrivals: j.workload.Arrivals, Tasks: t}
	j.replayer = nil
	return j
}

func planOf(systems []model.System, pipeline bool) model.Plan {
	if !pipeline {
		return systems[0].Plan
	}
	stages := make([]model.Plan, len(systems))
	for i, s := range systems {
		stages[i] = s.Plan
	}
	return joinStages(stages)
}

func (j judge) addBound(ctx context.Context, a *Assessment) {
	if a.Bound == nil && !a.modelUnstable {
		if best, ok := bound.Best(ctx, j.workload, a.Plan, j.slo.Statistic); ok {
			a.Bound = &best
		}
	}
	j.decide(a)
}

// simulate runs the plan within the account, and within o.Budget if that is set.
func (j judge) simulate(ctx context.Context, a *Assessment, o sim.Options) sim.Result {
	if o.Budget == 0 || o.Budget > j.account.left {
		o.Budget = j.account.left
	}
	if a.modelUnstable || o.Budget <= 0 && o.Jobs == 0 {
		return sim.Result{}
	}
	o.Statistic, o.Seed, o.Samplers = j.slo.Statistic, j.seed, j.samplers
	if o.From != nil {
		o.Budget, j.account.left = o.Budget+o.From.Work, j.account.left+o.From.Work
	}
	r, err := sim.Run(ctx, j.workload, a.Plan, o)
	j.account.left -= r.Work
	if errors.Is(err, sim.ErrUnstable) {
		if a.modelUnstable = true; !a.replay.done {
			a.Stability = model.Unstable
		}
	}
	a.take(r)
	a.run.exact = o.Jobs > 0
	if index := tailIndex(a.systems); index != nil && *index <= 1 {
		// The true mean is infinite, whatever a run shows.
		if routing(a.Plan.Layout) == layout.DealtTasks {
			a.Dispersion = nil // It includes the branches' waits, so its mean is infinite too.
		}
		if a.MeanSojourn = nil; j.slo.Statistic.Mean {
			a.Estimate, a.Classes, a.run.tried, r.Estimate = nil, nil, false, nil
		}
	}
	j.decide(a)
	return r
}

// halfWidth returns half an interval's width, as a share of its value. A wait can be near 0,
// so one that is far inside the SLO is measured against a quarter of the SLO.
func (j judge) halfWidth(e *sim.Interval) float64 {
	if j.slo.Statistic.Wait && e.Value < j.slo.Sojourn/4 {
		return (e.High - e.Low) / 2 / (j.slo.Sojourn / 4)
	}
	return e.HalfWidth()
}

// sound reports whether a run is long and steady enough for its interval to be trusted.
func sound(r sim.Result) bool { return !r.Short && !r.Drifting }

// clear reports whether a longer run could hardly change the verdict, or only for a plan that is within the tolerance.
func (j judge) clear(r sim.Result) bool {
	e, slo, up := r.Estimate, j.slo.Sojourn, caution
	if sound(r) && j.halfWidth(e) <= max(narrow, j.tolerance/2) && r.Work > boundWork {
		up = 1
	}
	passes := sound(r) && e.Value+up*(e.High-e.Value) <= slo
	low := cautiousLow(e, min(up, lowerCaution(r.Work)))
	return passes || low > slo*(1-j.toleranceAfter(r.Work)) || j.undercut > 0 && low > j.undercut
}

// lowerCaution returns the lower margins on which a run gives a plan up. Doing that wrongly costs a
// worker, where passing wrongly breaks the SLO. So a costly run gives up on less evidence.
func lowerCaution(work float64) float64 {
	return max(caution*math.Sqrt(patientWork/work), leastCaution)
}

// cautiousLow returns the estimate less a multiple of its lower margin.
func cautiousLow(e *sim.Interval, margins float64) float64 { return e.Value - margins*(e.Value-e.Low) }

func (j judge) toleranceAfter(work float64) float64 { return j.tolerance * min(work/patientWork, 1) }

// toleranceFor returns the tolerance of a plan that would save a worker.
func (j judge) toleranceFor(a *Assessment) float64 {
	if joinStages(j.plainest(a)).Parallelism < smallPool {
		return j.tolerance * smallPoolShare
	}
	return j.tolerance
}

// probe spends as little as it can on the verdict.
func (j judge) probe(ctx context.Context, p model.Plan) Assessment {
	j.progress(fmt.Sprintf("trying %s with %s", p.Layout, words.Count(p.Parallelism, "worker")))
	a := j.outline(ctx, p)
	if j.ties(p) {
		j.tolerance = max(j.tolerance, tieTolerance)
	} else {
		j.tolerance = j.toleranceFor(&a)
	}
	switch {
	case ctx.Err() != nil:
	case j.replays(&a):
		j.once(&a, effort{}, func() { j.settleByReplay(ctx, &a) })
	case j.modelMayPass(&a):
		j.once(&a, effort{}, func() { j.settle(ctx, &a) })
	}
	return a
}

// ties reports whether the plan would save no worker.
func (j judge) ties(p model.Plan) bool { return j.toBeat > 0 && p.Parallelism >= j.toBeat }

func (j judge) modelMayPass(a *Assessment) bool { return !a.modelUnstable && a.floor <= j.slo.Sojourn }

// settle simulates until the verdict is clear. It turns to the bound once the run would cost more, and the plan may well pass.
func (j judge) settle(ctx context.Context, a *Assessment) {
	proves := sync.OnceValue(func() bool {
		j.addBound(ctx, a)
		return a.MeetsSLO
	})
	budget, worth := j.account.total/3, float64(boundWork)
	if len(a.Plan.Stages) > 0 {
		worth = budget / 2 // A pipeline's bound is slow, and too loose to beat an estimate.
	}
	boundFirst := j.proven || !j.unlikely && sim.LeastWork(j.workload, a.Plan, j.slo.Statistic, budget) > 2*worth
	if boundFirst && (proves() || j.proven) {
		return
	}
	stop := func(r sim.Result) bool {
		// The longer the run, the smaller the chance of a proof that is worth a try.
		worthABound := r.Work > worth && cautiousLow(r.Estimate, min(r.Work/worth-1, 2)/2)*usualSlack(a.Plan) < j.slo.Sojourn
		return j.clear(r) || worthABound && proves()
	}
	r := j.simulate(ctx, a, sim.Options{Budget: budget, Stop: stop, Abandon: j.slo.Sojourn})
	j.pause(a, r)
	undecided := r.Estimate == nil || len(a.Plan.Stages) == 0 && !j.clear(r)
	if !a.MeetsSLO && !r.Abandoned && undecided {
		proves()
	}
}

// usualSlack is about how far a plan's bound lies above the truth, by docs/performance.md. It only says when to try one.
func usualSlack(p model.Plan) float64 {
	if routing(p.Layout) == layout.DealtTasks && p.Dispatch != model.SharedQueue {
		return 1.04
	}
	return 1.13
}

// refine gives an assessment its bound and an estimate that is fit to show.
func (j judge) refine(ctx context.Context, a *Assessment, e effort) {
	j.progress(fmt.Sprintf("assessing %s with %s", a.Plan.Layout, words.Count(a.Plan.Parallelism, "worker")))
	j.once(a, e, func() { j.lengthen(ctx, a, e) })
}

func (j judge) lengthen(ctx context.Context, a *Assessment, e effort) {
	j.replayInFull(ctx, a)
	j.addBound(ctx, a)
	if j.replayDecidesAlone(a) {
		e = besideReplay
	}
	if a.Estimate != nil && (j.halfWidth(a.Estimate) <= e.precision || a.run.work >= e.work && !a.run.short) {
		return
	}
	boundPasses := a.Bound != nil && a.Bound.Sojourn <= j.slo.Sojourn
	settled := j.proven || j.replayDecidesAlone(a) || a.floor > j.slo.Sojourn || boundPasses
	before := *a
	j.simulate(ctx, a, sim.Options{From: j.resume(a), Stop: func(r sim.Result) bool {
		precise := sound(r) && j.halfWidth(r.Estimate) <= e.precision
		usable := r.Work >= e.work && !r.Short && j.halfWidth(r.Estimate) <= wide
		exhausted := r.Work >= 8*e.work
		return (precise || usable || exhausted) && (settled || j.clear(r))
	}})
	if a.Jobs < before.Jobs {
		*a = before // The account ran out.
	}
}

// assess is the careful assessment of a plan that the user named. jobs may be nil.
func (j judge) assess(ctx context.Context, p model.Plan, e effort, jobs *int64) Assessment {
	a := j.outline(ctx, p)
	if jobs == nil {
		j.refine(ctx, &a, e)
		return a
	}
	j.replayInFull(ctx, &a)
	if j.addBound(ctx, &a); *jobs > 0 {
		j.progress(fmt.Sprintf("simulating %d jobs", *jobs))
		j.simulate(ctx, &a, sim.Options{Jobs: *jobs})
	}
	return a
}

// rough gives the bound and a quick estimate, whatever the SLO.
func (j judge) rough(ctx context.Context, p model.Plan) Assessment {
	a := j.outline(ctx, p)
	j.replayInFull(ctx, &a)
	j.addBound(ctx, &a)
	j.simulate(ctx, &a, sim.Options{Stop: func(r sim.Result) bool {
		enough := j.halfWidth(r.Estimate) <= forOption.precision || r.Work >= forOption.work
		return sound(r) && enough || r.Work >= 6*forOption.work
	}})
	return a
}
