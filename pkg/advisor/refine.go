package advisor

import (
	"context"
	"fmt"
	"slices"

	"forkjoin.dev/forkjoin/internal/words"
	"forkjoin.dev/forkjoin/pkg/model"
	"forkjoin.dev/forkjoin/pkg/sim"
)

// effort says how far an estimate is refined: to a half-width, unless that takes more than some work. A run
// that is still too short, or its interval wide, may go on to the most work.
type effort struct{ precision, work, most float64 }

// These move no size. Less effort shows wider intervals.
var (
	forOption   = effort{0.02, 4e6, 3.2e7}
	forEvaluate = effort{0.015, 3e8, 2.4e9}
	// Nobody acts on the estimate of a layout that has lost, or on one beside a replay that decides.
	forShow      = effort{0.03, 2e6, 1.6e7}
	besideReplay = effort{0.05, 1e6, 1e6}
)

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
		exhausted := r.Work >= e.most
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

// pausedRun is a probe's run, which goes on if the plan is shown.
type pausedRun struct {
	queueKey
	result sim.Result
}

// pause keeps a run. The plan that is shown is nearly always among the last few, and each holds megabytes.
func (j judge) pause(a *Assessment, r sim.Result) {
	const kept = 4
	if r.Estimate != nil && r.Estimate.Low <= j.slo.Sojourn {
		*j.paused = slices.Insert((*j.paused)[:min(len(*j.paused), kept-1)], 0, pausedRun{j.queueOf(a), r})
	}
}

// resume takes the plan's paused run, or returns nil.
func (j judge) resume(a *Assessment) *sim.Result {
	key := j.queueOf(a)
	i := slices.IndexFunc(*j.paused, func(p pausedRun) bool { return p.queueKey == key })
	if i < 0 {
		return nil
	}
	result := (*j.paused)[i].result
	*j.paused = slices.Delete(*j.paused, i, i+1)
	return &result
}
