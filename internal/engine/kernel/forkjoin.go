package kernel

import (
	"math"

	"forkjoin.dev/forkjoin/pkg/dist"
	"forkjoin.dev/forkjoin/pkg/model"
)

// forkJoin runs Lindley's recursion at every worker: end = max(arrival, free) + task.
type forkJoin struct {
	groups []workers
	turn   int
}

func newForkJoin(s model.System, source dist.Source) Metered {
	f := &forkJoin{groups: make([]workers, s.Plan.Groups)}
	for i := range f.groups {
		f.groups[i] = newWorkers(s.Plan.Parallelism/s.Plan.Groups, s.Plan.Dispatch, source.Split())
	}
	return f
}

func (f *forkJoin) Run(b Batch) ([]Job, bool) {
	for i := range b.Jobs {
		j := &b.Jobs[i]
		tasks, waits := b.Next(j.Tasks)
		// Most jobs fit before the turn wraps around, and are spared a call.
		if w := &f.groups[f.turn]; waits == nil && !w.random && len(tasks) < len(w.free)-w.cursor {
			j.Done, w.cursor = serve(w.free[w.cursor:], tasks, j.Arrival), w.cursor+len(tasks)
		} else {
			j.Done = w.deal(j.Arrival, tasks, waits)
		}
		if f.turn++; f.turn == len(f.groups) {
			f.turn = 0
		}
	}
	return b.Jobs, true
}

func (f *forkJoin) Shift(by float64) {
	for i := range f.groups {
		ShiftTimes(f.groups[i].free, by)
	}
}

func (f *forkJoin) Taken(work float64) float64 {
	return work / float64(len(f.groups)*len(f.groups[0].free))
}

// workers each have their own queue.
type workers struct {
	free   []float64
	cursor int
	random bool
	source dist.Source
}

func newWorkers(count int, dispatch model.Dispatch, source dist.Source) workers {
	return workers{free: make([]float64, count), random: dispatch == model.Random, source: source}
}

// deal assigns one job's tasks, and returns when the last of them ends.
func (w *workers) deal(arrival float64, tasks, waits []float64) (done float64) {
	for len(tasks) > 0 {
		n := min(len(tasks), len(w.free)-w.cursor)
		if w.random {
			w.pick(n)
		}
		if waits != nil {
			for i, free := range w.free[w.cursor:][:n] {
				waits[i] = Later(free, arrival) - arrival
			}
			waits = waits[n:]
		}
		done = Later(done, serve(w.free[w.cursor:][:n], tasks[:n], arrival))
		tasks = tasks[n:]
		if w.cursor += n; w.random || w.cursor == len(w.free) {
			w.cursor = 0
		}
	}
	return done
}

// pick moves n workers, chosen at random, to the front. Workers are alike, so only their free times need move.
func (w *workers) pick(n int) {
	free, source := w.free, w.source
	for i := range n {
		other := i + source.IntN(len(free)-i)
		free[i], free[other] = free[other], free[i]
	}
	w.source = source
}

// serve gives the i-th task to the i-th worker.
func serve(free, tasks []float64, arrival float64) float64 {
	free = free[:len(tasks)]
	var last uint64
	for i, task := range tasks {
		end := Later(free[i], arrival) + task
		free[i] = end
		last = max(last, math.Float64bits(end))
	}
	return math.Float64frombits(last)
}
