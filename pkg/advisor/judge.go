package advisor

import (
	"context"
	"errors"
	"slices"

	"forkjoin.dev/forkjoin/internal/engine/layout"
	"forkjoin.dev/forkjoin/internal/engine/memo"
	"forkjoin.dev/forkjoin/internal/record"
	"forkjoin.dev/forkjoin/internal/replay"
	"forkjoin.dev/forkjoin/pkg/bound"
	"forkjoin.dev/forkjoin/pkg/dispersion"
	"forkjoin.dev/forkjoin/pkg/dist"
	"forkjoin.dev/forkjoin/pkg/model"
	"forkjoin.dev/forkjoin/pkg/sim"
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
