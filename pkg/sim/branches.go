package sim

import (
	"math"
	"slices"

	"forkjoin.dev/forkjoin/internal/engine/kernel"
	"forkjoin.dev/forkjoin/internal/engine/layout"
	"forkjoin.dev/forkjoin/internal/engine/pool"
	"forkjoin.dev/forkjoin/internal/engine/stagger"
	"forkjoin.dev/forkjoin/pkg/dist"
	"forkjoin.dev/forkjoin/pkg/model"
)

// branchRunners replace runners when a job's tasks are unlike, and each has workers of its own.
var branchRunners = map[model.Layout]runner{
	model.ForkJoin:   {kernel: newBranchQueues, cost: branchCost, queues: branchQueueCount},
	model.SplitMerge: {kernel: newBranchGangs, cost: branchCost, queues: queuePerBranch},
}

func queuePerBranch(s model.System) int { return len(s.Tasks.Branches) }

// branchQueueCount counts as if every branch had the queues of the one that is slowest to settle.
func branchQueueCount(s model.System) int {
	if s.Plan.Dispatch == model.SharedQueue {
		return queuePerBranch(s)
	}
	most, slack := 1.0, 1-s.Utilization()
	for i, b := range s.Tasks.Branches {
		workers := float64(s.Plan.BranchWorkers[i])
		if own := 1 - s.Arrivals.MeanRate()*b.Duration.Mean()/workers; own > 0 {
			most = max(most, workers*slack*slack/(own*own))
		}
	}
	return queuePerBranch(s) * int(math.Round(most))
}

func branchCost(s model.System) float64 {
	cost := 5 + math.Log2(float64(slices.Max(s.Plan.BranchWorkers)))/2
	if routing(s) == layout.DealtTasks && endsEarly(s.Plan) {
		return 3 * cost
	}
	return cost
}

// endsEarly reports whether tasks are held, and released by a sibling. Delays that are all 0 hold nothing.
func endsEarly(p model.Plan) bool {
	return p.Delays.EndEarly() && slices.ContainsFunc(p.StartDelays, func(delay float64) bool { return delay > 0 })
}

func startDelays(s model.System) []float64 {
	if len(s.Plan.StartDelays) == 0 {
		return make([]float64, len(s.Tasks.Branches))
	}
	return s.Plan.StartDelays
}

// branch holds one branch's workers, with a queue that they share or one for each.
type branch struct {
	shared *pool.Pool
	own    []float64 // when each worker is free, unless they share
	turn   int
	random bool
	source dist.Source
}

func newBranch(workers int, dispatch model.Dispatch, source dist.Source) *branch {
	if dispatch == model.SharedQueue {
		return &branch{shared: pool.New(workers)}
	}
	return &branch{own: make([]float64, workers), random: dispatch == model.Random, source: source}
}

func (b *branch) queues() int { return max(len(b.own), 1) }

// pick returns the queue that gets the next task.
func (b *branch) pick() int {
	if b.random {
		return b.source.IntN(b.queues())
	}
	if b.turn++; b.turn == b.queues() {
		b.turn = 0
	}
	return b.turn
}

// free returns when a queue can next start a task.
func (b *branch) free(queue int) float64 {
	if b.shared != nil {
		return b.shared.Free()
	}
	return b.own[queue]
}

// run adds one task to a queue, and returns when it ends.
func (b *branch) run(queue int, ready float64, task []float64) float64 {
	if b.shared != nil {
		return b.shared.Run(ready, task)
	}
	b.own[queue] = kernel.Later(b.own[queue], ready) + task[0]
	return b.own[queue]
}

// branchQueues hands each task to its branch a fixed time after the job arrives.
type branchQueues struct {
	branches []*branch
	delays   []float64
}

func newBranchQueues(s model.System, r randomness) kernel.Kernel {
	k := branchQueues{delays: startDelays(s)}
	for _, workers := range s.Plan.BranchWorkers {
		k.branches = append(k.branches, newBranch(workers, s.Plan.Dispatch, r.source.Split()))
	}
	switch {
	case !endsEarly(s.Plan):
		return k
	case s.Plan.Delays.Policy == model.DelayAdaptive:
		return newAdaptiveBranches(s, k)
	}
	return newDynamicBranches(k)
}

func (k branchQueues) Run(b kernel.Batch) ([]kernel.Job, bool) {
	for n := range b.Jobs {
		j := &b.Jobs[n]
		tasks, waits := b.Next(int32(len(k.delays)))
		first, last := math.Inf(1), 0.0
		for i, workers := range k.branches {
			queue := workers.pick()
			if waits != nil {
				waits[i] = max(workers.free(queue)-j.Arrival, k.delays[i])
			}
			end := workers.run(queue, j.Arrival+k.delays[i], tasks[i:i+1])
			first, last = kernel.Sooner(first, end), kernel.Later(last, end)
		}
		j.Done, j.Dispersion = last, last-first
	}
	return b.Jobs, true
}

func (k branchQueues) Shift(by float64) {
	for _, b := range k.branches {
		if kernel.ShiftTimes(b.own, by); b.shared != nil {
			b.shared.Shift(by)
		}
	}
}

// branchGangs is a single queue of jobs, served by gangs with one worker of each branch.
type branchGangs struct {
	gangs     *pool.Pool
	delays    []float64
	endsEarly bool
}

func newBranchGangs(s model.System, _ randomness) kernel.Kernel {
	gangs, _ := s.Gangs()
	return branchGangs{gangs: pool.New(gangs), delays: startDelays(s), endsEarly: endsEarly(s.Plan)}
}

func (k branchGangs) Run(b kernel.Batch) ([]kernel.Job, bool) {
	for n := range b.Jobs {
		j := &b.Jobs[n]
		tasks, waits := b.Next(int32(len(k.delays)))
		for i := range waits {
			waits[i] = max(k.gangs.Free()-j.Arrival, 0)
		}
		first, last := stagger.Ends(tasks, k.delays, k.endsEarly)
		tasks[0] = last
		j.Done, j.Dispersion = k.gangs.Run(j.Arrival, tasks[:1]), last-first
	}
	return b.Jobs, true
}

func (k branchGangs) Shift(by float64) { k.gangs.Shift(by) }
