package advisor

import (
	"context"
	"math"
	"slices"
	"sort"

	"forkjoin.dev/forkjoin/internal/engine/layout"
	"forkjoin.dev/forkjoin/pkg/model"
)

// split is a workload whose parts each have their own workers: a pipeline's stages, or ForkJoin's branches.
type split struct {
	parts []part
	join  func([]model.Plan) model.Plan
	apart func(model.Plan) []model.Plan
}

type part struct {
	tasks    model.Tasks
	families []family
}

// splits returns nil if the layout has one pool of workers for this workload.
func (s sizer) splits() []split {
	each := s.search
	each.MinParallelism = 1
	if len(s.workload.Stages) > 0 {
		return []split{splitStages(s.workload, each, s.layout)}
	}
	if len(s.workload.Tasks.Branches) == 0 || routing(s.layout) != layout.DealtTasks {
		return nil
	}
	var splits []split
	for _, dispatch := range each.Dispatches {
		// A branch on its own is a stream of one-task jobs, which WholeJob dispatches in every way.
		v := variant{plan: model.Plan{Layout: model.WholeJob, Dispatch: dispatch}}
		splits = append(splits, splitBranches(s.workload.Tasks, v.family(each, 1, 0), s.search.Delays))
	}
	return splits
}

func splitStages(w model.Workload, s Search, layouts ...model.Layout) split {
	sp := split{join: joinStages, apart: func(p model.Plan) []model.Plan { return slices.Clone(p.Stages) }}
	for _, stage := range w.Stages {
		p := part{tasks: stage.Tasks}
		for _, name := range layouts {
			p.families = append(p.families, familiesFor(w.Arrivals, stage.Tasks, name, s)...)
		}
		if len(p.families) == 0 && len(stage.Tasks.Branches) > 0 {
			p.families = familiesFor(w.Arrivals, stage.Tasks, model.ForkJoin, s)
		}
		sp.parts = append(sp.parts, p)
	}
	return sp
}

// joinStages names a pipeline's plan after the layout of most of its workers.
func joinStages(stages []model.Plan) model.Plan {
	p, workers := model.Plan{Stages: slices.Clone(stages)}, map[model.Layout]int{}
	for _, stage := range stages {
		p.Parallelism += stage.Parallelism
		if workers[stage.Layout] += stage.Parallelism; workers[stage.Layout] > workers[p.Layout] {
			p.Layout = stage.Layout
		}
	}
	return p
}

func splitBranches(t model.Tasks, f family, delays model.Delays) split {
	sp := split{
		join: func(plans []model.Plan) model.Plan {
			p := model.Plan{Layout: model.ForkJoin, Dispatch: f.plan(0).Dispatch, Delays: delays}
			for _, plan := range plans {
				p.Parallelism, p.BranchWorkers = p.Parallelism+plan.Parallelism, append(p.BranchWorkers, plan.Parallelism)
			}
			return p
		},
		apart: func(p model.Plan) (plans []model.Plan) {
			for _, workers := range p.BranchWorkers {
				plans = append(plans, f.plan(workers))
			}
			return plans
		},
	}
	for _, b := range t.Branches {
		alone := model.Alike(1, b.Duration)
		alone.DispatchDelay = t.DispatchDelay
		sp.parts = append(sp.parts, part{tasks: alone, families: []family{f}})
	}
	return sp
}

func (sp split) allows(j judge, p model.Plan) bool {
	plans := sp.apart(p)
	for i, part := range sp.parts {
		if !slices.ContainsFunc(part.families, func(f family) bool { return f.has(j.alone(part.tasks), plans[i]) }) {
			return false
		}
	}
	return j.same(p, sp.join(plans))
}

// leg is one part's family in a path, with the workers that its load takes and the least time that a job spends in it.
type leg struct {
	family     family
	index      int
	load, time float64
}

// These choose the plans that a split search starts from. A poor start costs workers that trimming does not win back, and
// never passes a plan that fails. TestPipelineGetsTheFewestWorkersInAll and TestBranchesAreSizedOneByOne measure the result.
const (
	// worthSwitching is the factor by which a part's later plan must beat its plainer one.
	worthSwitching = 0.9
	// maxFastLoad is the most workers that a part's fastest plan may keep busy, as a multiple of its lightest.
	maxFastLoad = 2
)

// paths returns families for the whole: one from each part's lightest plans and, if they differ, one from its fastest.
func (sp split) paths(j judge, s Search) []family {
	var lightest, fastest []leg
	for _, p := range sp.parts {
		var light, fast leg
		for i, f := range p.families {
			systems, err := model.Systems(j.alone(p.tasks).workload, f.top())
			if err != nil {
				continue
			}
			this := leg{f, i, systems[0].Utilization() * float64(f.top().Parallelism), floorOf(systems[0], model.Statistic{Mean: true})}
			if light.load == 0 || this.load < worthSwitching*light.load {
				light = this
			}
			if fast.load == 0 || this.time < worthSwitching*fast.time && this.load < maxFastLoad*light.load {
				fast = this
			}
		}
		if light.load == 0 {
			return nil
		}
		lightest, fastest = append(lightest, light), append(fastest, fast)
	}
	paths := []family{sp.path(lightest, s)}
	if !slices.EqualFunc(lightest, fastest, func(x, y leg) bool { return x.index == y.index }) {
		paths = append(paths, sp.path(fastest, s))
	}
	return slices.DeleteFunc(paths, func(f family) bool { return len(f.sizes) == 0 })
}

// path adds workers to one part at a time, keeping each part's spare workers in proportion to
// √(load × time). That is Kleinrock's assignment, which minimises the mean delay of a network.
func (sp split) path(legs []leg, s Search) family {
	chosen, total := make([]int, len(legs)), 0
	for _, l := range legs {
		total += l.family.sizes[0]
	}
	var totals, raised []int
	for total <= s.horizon() {
		totals = append(totals, total)
		next, least := -1, math.Inf(1)
		for i, l := range legs {
			spare := (float64(l.family.all[chosen[i]]) - l.load) / math.Sqrt(l.load*l.time)
			if chosen[i]+1 < len(l.family.all) && spare < least {
				next, least = i, spare
			}
		}
		if next < 0 {
			break
		}
		own := legs[next].family.all
		total += own[chosen[next]+1] - own[chosen[next]]
		chosen[next]++
		raised = append(raised, next)
	}
	return family{sizes: totals[:sort.SearchInts(totals, s.MaxParallelism+1)], all: totals, plan: func(workers int) model.Plan {
		chosen, plans := make([]int, len(legs)), make([]model.Plan, len(legs))
		for _, i := range raised[:sort.SearchInts(totals, workers)] {
			chosen[i]++
		}
		for i, l := range legs {
			plans[i] = l.family.at(chosen[i])
		}
		return sp.join(plans)
	}}.from(s.MinParallelism)
}

// cheapestSplit searches each path, and trims the best plan that it finds.
func (s sizer) cheapestSplit(ctx context.Context, splits []split) (best Assessment, found bool) {
	// Trimming may bring a plan back inside the limit.
	wider := s.search
	wider.MaxParallelism += wider.MaxParallelism / 4
	for _, sp := range splits {
		for _, path := range sp.paths(s.judge, wider) {
			if found {
				path = path.upTo(best.Plan.Parallelism + best.Plan.Parallelism/4)
			}
			a, ok := s.smallest(ctx, path, found)
			if !ok {
				continue
			}
			a = newTrimmer(s.judge, sp, s.search).improve(ctx, a)
			if k := a.Plan.Parallelism; k <= s.search.MaxParallelism && (!found || k < best.Plan.Parallelism) {
				best, found = a, true
			}
		}
	}
	return best, found
}
