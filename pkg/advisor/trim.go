package advisor

import (
	"context"
	"slices"
	"sort"

	"forkjoin.dev/forkjoin/pkg/model"
)

// trimmer improves a split plan by local moves. It finds a local optimum: no one part can lose a worker.
type trimmer struct {
	judge
	split  split
	fewest int
	moves  int // how many are left
}

// maxMoves limits a trimmer's time, since the account counts only simulation and not bounds.
// Running out leaves a plan that meets the SLO with a few workers more than it needs.
const maxMoves = 300

func newTrimmer(j judge, sp split, s Search) *trimmer {
	return &trimmer{judge: j, split: sp, fewest: s.MinParallelism, moves: maxMoves}
}

// improve trims every part, then tries giving one part more so that the others can lose more still.
func (t *trimmer) improve(ctx context.Context, best Assessment) Assessment {
	best = t.trim(ctx, best, -1)
	for improved := true; improved; {
		improved = false
		for i := range t.split.parts {
			if raised, ok := t.raise(best, i); ok {
				t.toBeat = best.Plan.Parallelism
				if a := t.trim(ctx, raised, i); a.Plan.Parallelism < best.Plan.Parallelism {
					best, improved = t.trim(ctx, a, -1), true
				}
			}
		}
	}
	return best
}

// raise returns the plan with one part a little larger. It has no figures.
func (t *trimmer) raise(a Assessment, i int) (Assessment, bool) {
	plans, part := t.split.apart(a.Plan), t.split.parts[i]
	for _, f := range part.families {
		index := sort.SearchInts(f.sizes, plans[i].Parallelism+1+plans[i].Parallelism/32)
		if index < len(f.sizes) && f.has(t.alone(part.tasks), plans[i]) {
			plans[i] = f.at(index)
			return Assessment{Plan: t.split.join(plans)}, true
		}
	}
	return Assessment{}, false
}

// trim shrinks each part but one in turn, as far as the SLO allows.
func (t *trimmer) trim(ctx context.Context, best Assessment, except int) Assessment {
	for i, part := range t.split.parts {
		for _, f := range part.families {
			plans := t.split.apart(best.Plan)
			own := plans[i].Parallelism
			if i == except || t.moves <= 0 || f.cut > finestCut*own {
				continue
			}
			// While another part is raised, each part keeps to its own kind of plan.
			if except >= 0 && !f.has(t.alone(part.tasks), plans[i]) {
				continue
			}
			t.moves--
			if a, ok := (sizer{judge: t.judge}).smallest(ctx, t.within(plans, i, f.upTo(own-1)), true); ok {
				best = a
			}
		}
	}
	return best
}

// within returns the family of whole plans in which only part i changes.
func (t *trimmer) within(plans []model.Plan, i int, f family) family {
	others := t.split.join(plans).Parallelism - plans[i].Parallelism
	f = f.from(t.fewest - others)
	own := f.plan
	f.plan = func(workers int) model.Plan {
		changed := slices.Clone(plans)
		changed[i] = own(workers)
		return t.split.join(changed)
	}
	return f
}

// mixStages lets each stage of the best pipeline take any allowed layout, where that saves workers.
func (a *Advice) mixStages(ctx context.Context, r Request, j judge, layouts []model.Layout) {
	if len(r.Workload.Stages) < 2 || len(layouts) < 2 {
		return
	}
	each := r.Search
	each.MinParallelism = 1
	mixed := newTrimmer(j, splitStages(j.workload, each, layouts...), r.Search).trim(ctx, a.Options[0], -1)
	if mixed.Plan.Parallelism < a.Options[0].Plan.Parallelism {
		if j.refine(ctx, &mixed, forOption); mixed.MeetsSLO {
			a.Options[0] = mixed
		}
	}
}
