package advisor

import (
	"context"
	"fmt"
	"math"
	"sync"

	"forkjoin.dev/forkjoin/internal/engine/layout"
	"forkjoin.dev/forkjoin/internal/words"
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
	// leastTolerance is about the finest that an estimate resolves.
	leastTolerance = 0.01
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
	tolerance := j.tolerance
	if joinStages(j.plainest(a)).Parallelism < smallPool {
		tolerance *= smallPoolShare
	}
	// With the SLO just above the floor, every size would be within the tolerance, and be given up.
	if j.tolerance == searchTolerance {
		tolerance = min(tolerance, max((1-a.floor/j.slo.Sojourn)/2, leastTolerance))
	}
	return tolerance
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
