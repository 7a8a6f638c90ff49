package advisor

import (
	"context"
	"fmt"

	"forkjoin.dev/forkjoin/internal/engine/layout"
	"forkjoin.dev/forkjoin/pkg/bound"
	"forkjoin.dev/forkjoin/pkg/model"
)

// queueKey identifies the plans that behave alike, and their traffic.
type queueKey struct {
	plan string
	rate float64
}

func (j judge) queueOf(a *Assessment) queueKey {
	return queueKey{fmt.Sprint(j.plainest(a)), j.workload.Arrivals.MeanRate()}
}

// memoKey identifies a plan and what was asked of it.
type memoKey struct {
	queueKey
	slo    float64
	tie    bool // whether it got the tolerance of a plan that saves no worker
	proven bool
	effort effort
}

// once runs work, which fills in a's figures, unless an equivalent plan already has them.
func (j judge) once(a *Assessment, e effort, work func()) {
	key := memoKey{j.queueOf(a), j.slo.Sojourn, false, j.proven, e}
	known, ok := j.known[key]
	if better := key; !ok && e == forShow {
		better.effort = forOption
		known, ok = j.known[better]
	}
	if key.tie = (j.ties(a.Plan) || j.undercut > 0) && e == (effort{}); !ok {
		known, ok = j.known[key]
	}
	if ok {
		known.Plan, known.systems = a.Plan, a.systems
		*a = known
		return
	}
	work()
	j.known[key] = *a
}

// meanBounds shares its work between equivalent plans. ForkJoin has figures of its own, even on one worker.
func (j judge) meanBounds(ctx context.Context, a *Assessment) bound.MeanBounds {
	prove := func() bound.MeanBounds { return bound.Mean(ctx, j.workload, a.Plan) }
	if routing(a.Plan.Layout) == layout.DealtTasks {
		return prove()
	}
	return j.means.Get(j.queueOf(a), prove)
}

// plainest returns the plan with SingleQueue in place of each stage that behaves as it does: identical copies act
// as one worker, and so does a gang for jobs of one task. A lone worker is the same on most layouts.
func (j judge) plainest(a *Assessment) []model.Plan {
	if len(a.systems) == 0 {
		return []model.Plan{a.Plan}
	}
	var plans []model.Plan
	for i, s := range a.systems {
		p, t, traits := s.Plan, j.stageTasks()[i], layout.Of(s.Plan.Layout)
		oneTask := s.Tasks.Widest() == 1 && j.shape().Widest() <= 1
		// ForkJoin pays no dispatch delay.
		loneWorker := p.Parallelism == 1 && (traits.Routing == layout.Gangs || traits.Routing == layout.DealtTasks && t.DispatchDelay == 0)
		plain := model.Plan{Layout: model.SingleQueue, Parallelism: p.Parallelism / max(p.Replicas, 1), TasksPerJob: p.TasksPerJob}
		switch {
		case len(t.Branches) > 0 || p.Prefetches():
		case traits.Routing == layout.SharedTasks && (!traits.Replicated || t.ReplicaCorrelation == 1):
			p = plain
		case traits.Routing == layout.Gangs && oneTask, loneWorker:
			p = plain
		}
		plans = append(plans, p)
	}
	return plans
}
