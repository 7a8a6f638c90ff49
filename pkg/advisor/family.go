package advisor

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"forkjoin.dev/forkjoin/internal/engine/layout"
	"forkjoin.dev/forkjoin/pkg/model"
)

// family is plans that differ only in size, and only get better with more workers.
type family struct {
	sizes []int // the parallelism of each plan, rising
	// all starts with sizes, and may go on past the search's limit.
	all  []int
	plan func(workers int) model.Plan
	// cut is the fixed tasksPerJob of a family that cuts jobs finer than declared, or 0.
	cut int
}

func (f family) at(index int) model.Plan { return f.plan(f.all[index]) }
func (f family) top() model.Plan         { return f.at(len(f.sizes) - 1) }

// upTo returns the family without the plans of more than so many workers.
func (f family) upTo(workers int) family {
	f.sizes = f.sizes[:sort.SearchInts(f.sizes, workers+1)]
	f.all = f.sizes
	return f
}

// from returns the family without the plans of fewer workers.
func (f family) from(workers int) family {
	first := min(sort.SearchInts(f.all, workers), len(f.sizes))
	f.sizes, f.all = f.sizes[first:], f.all[first:]
	return f
}

// horizon returns the most workers that a search may probe. It is one longest step past the limit.
func (s Search) horizon() int {
	return min(longestStep*s.MaxParallelism+blindSpare*s.Step, model.MaxWorkers)
}

// firstStable returns the index of the smallest plan that is not known to be unstable, or len(f.sizes).
func (j judge) firstStable(f family) int {
	return sort.Search(len(f.sizes), func(index int) bool {
		systems, err := model.Systems(j.workload, f.at(index))
		if err == nil && j.replays(&Assessment{systems: systems}) {
			return !j.replayer.Overloaded(systems[0], j.factor)
		}
		return err == nil && !slices.ContainsFunc(systems, func(s model.System) bool { return s.Stability() == model.Unstable })
	})
}

// variant is a plan without its size, and the workers that it takes at a time.
type variant struct {
	plan model.Plan
	// least is the fewest workers that it needs; unit is how many it can use at a time.
	least, unit int
	// gangs makes the unit a job's width, once there are that many workers.
	gangs bool
}

func routing(name model.Layout) layout.Routing { return layout.Of(name).Routing }

// variants lists the plans that a search allows for a layout, the most promising first.
func variants(name model.Layout, t model.Tasks, s Search) []variant {
	switch traits := layout.Of(name); {
	case traits.Replicated:
		return replicationVariants(s)
	case traits.Prefetch && s.Prefetch > 0:
		return []variant{{plan: model.Plan{Prefetch: s.Prefetch, PodWorkers: s.PodWorkers}}}
	case traits.Routing == layout.DealtTasks:
		return forkJoinVariants(t, s)
	case traits.Routing == layout.WholeJobs:
		return wholeJobVariants(s)
	case traits.Routing == layout.RandomCopies:
		return redundancyVariants(s)
	}
	return []variant{{gangs: routing(name) == layout.Gangs}}
}

func forkJoinVariants(t model.Tasks, s Search) (all []variant) {
	dispatches := slices.DeleteFunc(slices.Clone(s.Dispatches), func(d model.Dispatch) bool {
		return d == model.SharedQueue && len(t.Branches) == 0
	})
	for _, groups := range spaced(1, s.MaxGroups) {
		for _, dispatch := range listOr(dispatches, model.RoundRobin) {
			all = append(all, variant{plan: model.Plan{Dispatch: dispatch, Groups: groups}, least: groups, unit: groups})
		}
	}
	return all
}

func replicationVariants(s Search) (all []variant) {
	for _, replicas := range spaced(2, s.MaxReplicas) {
		all = append(all, variant{plan: model.Plan{Replicas: replicas}, least: replicas, unit: replicas})
	}
	return all
}

func wholeJobVariants(s Search) (all []variant) {
	if len(s.HotShares) > 0 {
		return []variant{{plan: model.Plan{Dispatch: model.Random, HotShares: s.HotShares, Resequence: s.Resequence}, least: len(s.HotShares)}}
	}
	for _, dispatch := range s.Dispatches {
		all = append(all, variant{plan: model.Plan{Dispatch: dispatch, Resequence: s.Resequence}})
	}
	return all
}

func redundancyVariants(s Search) (all []variant) {
	for _, cancel := range s.Cancels {
		for _, discipline := range s.Disciplines {
			for _, replicas := range spaced(max(2, s.Quorum), s.MaxReplicas) {
				plan := model.Plan{Replicas: replicas, Quorum: s.Quorum, Cancel: cancel, Discipline: discipline}
				all = append(all, variant{plan: plan, least: replicas})
			}
		}
	}
	return all
}

// spaced returns every number up to 8, then about three to a doubling, and both ends.
func spaced(from, to int) (numbers []int) {
	for n := from; n < to; n += max(n/4, 1) {
		numbers = append(numbers, n)
	}
	if from <= to {
		numbers = append(numbers, to)
	}
	return numbers
}

// familiesFor returns the allowed families of one stage.
func familiesFor(arrivals model.Arrivals, t model.Tasks, name model.Layout, s Search) (families []family) {
	if !name.Runs(t) {
		return nil
	}
	for _, v := range variants(name, t, s) {
		v.plan.Layout = name
		if len(t.Branches) > 0 {
			if v.plan.Groups <= 1 {
				families = append(families, v.branchFamily(model.Workload{Arrivals: arrivals, Tasks: t}, s))
			}
			continue
		}
		whole := v.family(s, t.Widest(), 0)
		if v.plan.Resequence == model.ResequenceWindow {
			// A window grows with the workers, so past some size more of them do harm.
			for _, top := range spaced(1, s.MaxParallelism-1) {
				families = append(families, whole.upTo(top))
			}
			whole = whole.upTo(s.MaxParallelism)
		}
		families = append(families, whole)
		if t.Divisible && routing(name) != layout.WholeJobs {
			families = append(families, v.cutFamilies(s, t.Widest())...)
		}
	}
	return slices.DeleteFunc(families, func(f family) bool { return len(f.sizes) == 0 })
}

// family leaves out the sizes whose extra workers would sit idle.
func (v variant) family(s Search, width, tasksPerJob int) family {
	f := family{plan: func(workers int) model.Plan {
		p := v.plan
		p.Parallelism, p.TasksPerJob = workers, tasksPerJob
		return p
	}}
	used := 0
	for k := roundUp(max(s.MinParallelism, v.least), s.Step); k <= s.horizon(); k += s.Step {
		unit := max(v.unit, 1)
		if v.gangs && k > width {
			unit = width
		}
		if k-k%unit > used {
			f.all, used = append(f.all, k), k-k%unit
		}
	}
	f.sizes = f.all[:sort.SearchInts(f.all, s.MaxParallelism+1)]
	return f
}

// branchFamily gives each branch a multiple of the step.
func (v variant) branchFamily(w model.Workload, s Search) family {
	branches := len(w.Tasks.Branches)
	v.least, v.plan.Delays = branches*s.Step, s.Delays
	if v.gangs {
		s.Step *= branches // Every branch has as many workers as there are gangs.
	}
	f := v.family(s, branches, 0)
	if plain := f.plan; !v.gangs && s.Step > 1 {
		f.plan = func(workers int) model.Plan {
			p := plain(workers)
			p.BranchWorkers = shareInSteps(w, p, s.Step)
			return p
		}
	}
	return f
}

// shareInSteps comes as near to the plan's default share as whole steps allow, once every branch keeps up.
func shareInSteps(w model.Workload, p model.Plan, step int) []int {
	p.Delays = model.Delays{}
	systems, err := model.Systems(w, p)
	if err != nil {
		return nil
	}
	share, wants := slices.Repeat([]int{step}, len(w.Tasks.Branches)), make([]float64, len(w.Tasks.Branches))
	for range p.Parallelism/step - len(share) {
		for i, b := range systems[0].Tasks.Branches {
			if wants[i] = float64(systems[0].Plan.BranchWorkers[i] - share[i]); w.Arrivals.MeanRate()*b.Duration.Mean() >= float64(share[i]) {
				wants[i] += model.MaxWorkers
			}
		}
		share[floats.MaxIdx(wants)] += step
	}
	return share
}

func roundUp(n, step int) int { return (n + step - 1) / step * step }

// finestCut is the most tasks for each worker that a Divisible job is cut into. Finer gains next to nothing,
// and costs a search of its own. TestDivisibleJobsAreCutUntilTheyFit holds that it is fine enough.
const finestCut = 8

// cutFamilies cuts a Divisible job into a multiple of the workers, which deals evenly, and into fixed numbers.
func (v variant) cutFamilies(s Search, width int) (families []family) {
	for _, each := range []int{1, 2, 4} {
		f := v.family(s, math.MaxInt, 0).upTo(s.MaxParallelism) // Overheads grow with the workers, so a plan past the limit says nothing.
		sized := f.plan
		f.plan = func(workers int) model.Plan {
			p := sized(workers)
			p.TasksPerJob = min(each*(workers/max(v.unit, 1)), model.MaxTasksPerJob)
			return p
		}
		families = append(families, f)
	}
	for power := 1; power <= min(4*s.MaxParallelism, model.MaxTasksPerJob); power *= 2 {
		for _, tasks := range slices.Compact([]int{power, min(power*3/2, model.MaxTasksPerJob)}) {
			if f := v.family(s, tasks, tasks); tasks != width {
				if tasks > width {
					f.cut = tasks
				}
				families = append(families, f)
			}
		}
	}
	return families
}
