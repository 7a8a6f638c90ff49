package kernel

import (
	"forkjoin.dev/forkjoin/internal/engine/layout"
	"forkjoin.dev/forkjoin/pkg/dist"
	"forkjoin.dev/forkjoin/pkg/model"
)

var plain = map[layout.Routing]func(model.System, dist.Source) Metered{
	layout.DealtTasks:  newForkJoin,
	layout.SharedTasks: newSingleQueue,
	layout.Gangs:       newSplitMerge,
	layout.WholeJobs:   newWholeJob,
}

// Plain returns the constructor of the layout's kernel for jobs without branches.
// It is nil for a layout that draws durations of its own, which a record cannot supply.
func Plain(l model.Layout) func(model.System, dist.Source) Metered {
	return plain[layout.Of(l).Routing]
}

// Unqueued returns a kernel that runs the layout's jobs on workers without number.
func Unqueued(l model.Layout) Metered {
	if layout.Of(l).Routing == layout.WholeJobs {
		return unqueued(backToBack)
	}
	return unqueued(func(tasks, waits []float64) float64 {
		clear(waits)
		return Longest(tasks)
	})
}

// unqueued gives the time that a job's tasks take, and notes their waits.
type unqueued func(tasks, waits []float64) float64

func (span unqueued) Run(b Batch) ([]Job, bool) {
	for i := range b.Jobs {
		j := &b.Jobs[i]
		j.Done = j.Arrival + span(b.Next(j.Tasks))
	}
	return b.Jobs, true
}

func (unqueued) Shift(float64)         {}
func (unqueued) Taken(float64) float64 { return 0 }
