package kernel

import (
	"gonum.org/v1/gonum/floats"

	"forkjoin.dev/forkjoin/internal/engine/pool"
	"forkjoin.dev/forkjoin/pkg/dist"
	"forkjoin.dev/forkjoin/pkg/model"
)

// splitMerge is a single queue of jobs, served by gangs.
type splitMerge struct {
	gangs       *pool.Pool
	inside      *pool.Pool // one gang's workers, idle between jobs
	count, size int
	held        float64 // the time for which gangs have been held
}

func newSplitMerge(s model.System, _ dist.Source) Metered {
	gangs, size := s.Gangs()
	return &splitMerge{gangs: pool.New(gangs), count: gangs, size: size}
}

func (k *splitMerge) Run(b Batch) ([]Job, bool) {
	for i := range b.Jobs {
		j := &b.Jobs[i]
		tasks, waits := b.Next(j.Tasks)
		if len(tasks) > 1 || waits != nil {
			tasks[0] = k.span(tasks, waits)
		}
		if waits != nil {
			floats.AddConst(Later(k.gangs.Free(), j.Arrival)-j.Arrival, waits)
		}
		k.held += tasks[0]
		j.Done = k.gangs.Run(j.Arrival, tasks[:1])
	}
	return b.Jobs, true
}

// span returns how long the tasks hold a gang, and notes how long each waits inside it.
func (k *splitMerge) span(tasks, waits []float64) (end float64) {
	if len(tasks) <= k.size {
		clear(waits)
		return Longest(tasks)
	}
	if k.inside == nil {
		k.inside = pool.New(k.size)
	}
	if waits == nil {
		end = k.inside.Run(0, tasks)
	} else {
		end = runTimed(k.inside, 0, tasks, waits)
	}
	k.inside.Shift(end)
	return end
}

func (k *splitMerge) Shift(by float64) { k.gangs.Shift(by) }

func (k *splitMerge) Taken(float64) float64 { return k.held / float64(k.count) }
