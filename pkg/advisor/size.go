package advisor

import (
	"cmp"
	"context"
	"math"
	"reflect"
	"slices"

	"forkjoin.dev/forkjoin/internal/engine/layout"
	"forkjoin.dev/forkjoin/pkg/model"
)

const (
	// nearBest is how far above the best reachable sojourn a plan may be, when the SLO cannot be met. Nearer 1, the advice
	// spends many workers on a gain that nobody would notice. TestInfeasibleSaysWhatWouldDo holds what is then advised.
	nearBest = 1.05
	// nearTolerance is the search's tolerance for that target, which is itself a rough one.
	nearTolerance = 0.06
	// clearGain is the factor by which a less plain plan of as many workers must lower the sojourn. It is
	// beyond the noise of an estimate (forOption), so that noise does not choose the plan. It moves no size.
	clearGain = 0.95
)

// sizer finds the best plan of one layout.
type sizer struct {
	judge
	search Search
	layout model.Layout
	// rival, if above 0, is the workers of another layout's plan that meets the SLO.
	rival int
}

// families returns the allowed families of the whole workload.
func (s sizer) families() []family {
	if splits := s.splits(); splits != nil {
		var families []family
		for _, split := range splits {
			families = append(families, split.paths(s.judge, s.search)...)
		}
		return families
	}
	return familiesFor(s.workload.Arrivals, s.shape(), s.layout, s.search)
}

// option returns the layout's cheapest plan that meets the SLO, or else its cheapest near its best.
func (s sizer) option(ctx context.Context) Assessment {
	// A third of the account is kept for the figures that are shown.
	show := s.spending(s.account.total / 3)
	s.judge = s.spending(s.account.total * 2 / 3)
	for limits := s; ; {
		a, found := limits.cheapest(ctx)
		if !found {
			break
		}
		if show.refine(ctx, &a, s.effortFor(a)); a.MeetsSLO {
			return a
		}
		limits.search.MinParallelism = a.Plan.Parallelism + 1 // The longer run overruled the shorter.
	}
	a := s.nearest(ctx)
	show.refine(ctx, &a, s.effortFor(a))
	return a
}

func (s sizer) effortFor(a Assessment) effort {
	if s.rival > 0 && (a.Plan.Parallelism > s.rival || a.figure() > s.slo.Sojourn) {
		return forShow
	}
	return forOption
}

// options returns each layout's option. Shared queues go first, since they mostly win, and a layout that has lost gets less effort.
func (j judge) options(ctx context.Context, search Search, layouts []model.Layout) []Assessment {
	options, rival := make([]Assessment, len(layouts)), 0
	for _, shared := range [...]bool{true, false} {
		for i, name := range layouts {
			if (routing(name) == layout.SharedTasks) != shared {
				continue
			}
			if options[i] = (sizer{judge: j, search: search, layout: name, rival: rival}).option(ctx); options[i].MeetsSLO {
				rival = min(cmp.Or(rival, math.MaxInt), options[i].Plan.Parallelism)
			}
		}
	}
	return options
}

// cheapest returns the plan with the fewest workers that meets the SLO.
func (s sizer) cheapest(ctx context.Context) (best Assessment, found bool) {
	if splits := s.splits(); splits != nil {
		return s.cheapestSplit(ctx, splits)
	}
	families, bestAt := s.families(), 0
	for _, at := range s.mostPromisingFirst(ctx, families) {
		f := families[at]
		if !found {
			best, found = s.smallest(ctx, f, false)
			bestAt = at
			continue
		}
		if f.cut > finestCut*best.Plan.Parallelism {
			continue
		}
		// Among plans of as many workers, that of an earlier family is plainer.
		gain := 1 / clearGain
		if at > bestAt {
			gain = clearGain
		}
		if a, ok := s.challenge(ctx, f, best.Plan.Parallelism, gain*best.likely()); ok {
			best, bestAt = a, at
		}
	}
	return best, found
}

// challenge returns the family's plan that meets the SLO on fewer workers, or on as many with a lower sojourn.
func (s sizer) challenge(ctx context.Context, f family, workers int, sojourn float64) (Assessment, bool) {
	var tie Assessment
	if _, found := slices.BinarySearch(f.sizes, workers); found {
		rival := s.judge
		rival.undercut = sojourn
		// One run at this size mostly rules the whole family out.
		if tie = rival.probe(ctx, f.plan(workers)); !tie.MeetsSLO && (tie.Estimate == nil || tie.replay.done || tie.Estimate.Value > s.slo.Sojourn) {
			return tie, false
		}
	}
	if a, ok := s.smallest(ctx, f.upTo(workers-1), true); ok {
		return a, true
	}
	return tie, tie.MeetsSLO && tie.likely() < sojourn
}

// mostPromisingFirst returns the families' indices by the fewest workers that keep up, and then by their load. Once
// the best is sized, one run at that size rules each of the others out. A Divisible job has too many families to order.
func (s sizer) mostPromisingFirst(ctx context.Context, families []family) []int {
	order, least := make([]int, len(families)), make([]float64, len(families))
	for i, f := range families {
		if order[i] = i; len(families) == 1 || s.divisible() {
			continue
		}
		least[i] = math.Inf(1)
		if stable := s.firstStable(f); stable < len(f.sizes) {
			least[i] = float64(f.sizes[stable]) + min(s.outline(ctx, f.at(stable)).Utilization, 1)
		}
	}
	slices.SortStableFunc(order, func(x, y int) int { return cmp.Compare(float32(least[x]), float32(least[y])) })
	return order
}

// same reports whether two plans differ only in defaults, and in what is worked out for them.
func (j judge) same(p, q model.Plan) bool {
	var plans [2][]model.Plan
	for i, plan := range [...]model.Plan{p, q} {
		systems, err := model.Systems(j.workload, plan)
		if err != nil {
			return false
		}
		for _, s := range systems {
			s.Plan.StartDelays = nil
			plans[i] = append(plans[i], s.Plan)
		}
	}
	return reflect.DeepEqual(plans[0], plans[1])
}

// allows reports whether the search could have arrived at the plan.
func (s sizer) allows(p model.Plan) bool {
	k := p.Parallelism
	if p.Layout != s.layout || k < s.search.MinParallelism || k > s.search.MaxParallelism {
		return false
	}
	if splits := s.splits(); splits != nil {
		return slices.ContainsFunc(splits, func(sp split) bool { return sp.allows(s.judge, p) })
	}
	return slices.ContainsFunc(s.families(), func(f family) bool { return f.has(s.judge, p) })
}

func (f family) has(j judge, p model.Plan) bool {
	if _, found := slices.BinarySearch(f.sizes, p.Parallelism); !found {
		return false
	}
	own := f.plan(p.Parallelism)
	if j.workload.Tasks.Divisible {
		own.TasksPerJob = p.TasksPerJob
	}
	return j.same(p, own)
}

// largest assesses the best of the layout's largest plans.
func (s sizer) largest(ctx context.Context) Assessment {
	var tops []Assessment
	for _, f := range s.families() {
		tops = append(tops, s.outline(ctx, f.top()))
	}
	// Only a few are worth simulating: those with the least load, and those with the lowest floor for their load.
	slices.SortStableFunc(tops, func(x, y Assessment) int { return cmp.Compare(x.Utilization, y.Utilization) })
	best := s.rough(ctx, tops[0].Plan)
	tops = slices.DeleteFunc(tops[1:], func(a Assessment) bool { return a.Stability == model.Unstable })
	// The load weighs less with each power, as it does in a larger pool.
	for _, power := range [...]float64{1, 2, 4} {
		if len(tops) == 0 {
			break
		}
		guess := func(a Assessment) float64 { return a.floor / max(1-math.Pow(a.Utilization, power), 0.01) }
		slices.SortStableFunc(tops, func(x, y Assessment) int { return cmp.Compare(guess(x), guess(y)) })
		if top := tops[0]; top.floor < best.figure() || s.replays(&top) {
			if a := s.rough(ctx, top.Plan); a.figure() < best.figure() {
				best = a
			}
		}
		tops = tops[1:]
	}
	return best
}

// nearest returns the cheapest plan near the best that the layout can reach.
func (s sizer) nearest(ctx context.Context) Assessment {
	best := s.largest(ctx)
	if best.Sojourn == nil || best.MeetsSLO {
		return best
	}
	s.slo.Sojourn, s.tolerance = *best.Sojourn*nearBest, nearTolerance
	if a, found := s.cheapest(ctx); found {
		return a
	}
	return best
}
