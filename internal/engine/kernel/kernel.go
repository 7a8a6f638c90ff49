// Package kernel runs jobs through the queues of one layout. The simulator feeds it drawn jobs, and a replay recorded ones.
package kernel

import (
	"math"
)

// BatchTasks is how many tasks keep a batch in the first-level cache.
const BatchTasks = 1024

// Job is one job on its way through a stage.
type Job struct {
	Arrival    float64 // at this stage
	Done       float64 // set by the kernel
	Earlier    float64 // time spent in earlier stages
	Dispersion float64 // set by a kernel for branches
	Tasks      int32   // how many of the batch's tasks are this job's
	Class      int32   // in a replay, the job's index
	Level      int32   // of the simulator's control queue when the job arrived
	Rare       bool    // whether it is part of an event that the simulator stages
	Kept       uint16  // the class that it last drew among several, which a later stage may inherit
}

// Batch is a run of jobs in order of arrival.
type Batch struct {
	Jobs []Job
	// Tasks holds the durations of each job's tasks in turn; with branches, in branch order. A kernel may overwrite them.
	Tasks []float64
	// Waits, if not nil, is as long as Tasks. The kernel sets each to the time from that task's arrival until its start.
	Waits []float64
	// Until is a time before which no later job arrives. It is +Inf at the end of a replay.
	Until float64
}

// Next cuts the first job's n tasks off the batch, and returns them with their waits, which may be nil.
func (b *Batch) Next(n int32) (tasks, waits []float64) {
	if tasks, b.Tasks = b.Tasks[:n], b.Tasks[n:]; b.Waits != nil {
		waits, b.Waits = b.Waits[:n], b.Waits[n:]
	}
	return tasks, waits
}

// Kernel runs one layout. Times are never negative.
type Kernel interface {
	// Run takes a batch and returns jobs whose Done is now known, in any order:
	// at least all that end by b.Until. It may return b.Jobs itself, and reuse
	// what it returns at the next call. It reports false if it is overloaded.
	Run(b Batch) ([]Job, bool)
	// Shift moves the origin of time forward, to no later than the last batch's Until.
	Shift(by float64)
}

// Metered is a Kernel that can tell how busy it has been, which the replay of a record needs.
type Metered interface {
	Kernel
	// Taken returns for how long the average worker has been taken, given the sum of the tasks run so far.
	Taken(work float64) float64
}

// Later returns the later of two times. Comparing their bits needs no branch and no care for NaN.
func Later(a, b float64) float64 {
	return math.Float64frombits(max(math.Float64bits(a), math.Float64bits(b)))
}

// Sooner is Later for the sooner of two times.
func Sooner(a, b float64) float64 {
	return math.Float64frombits(min(math.Float64bits(a), math.Float64bits(b)))
}

// Longest returns the longest of some tasks.
func Longest(tasks []float64) (most float64) {
	for _, task := range tasks {
		most = Later(most, task)
	}
	return most
}

// ShiftTimes moves times back, to no earlier than 0.
func ShiftTimes(times []float64, by float64) {
	for i, t := range times {
		times[i] = max(t-by, 0)
	}
}

// ShiftJobs moves the jobs' times back.
func ShiftJobs(jobs []Job, by float64) {
	for i := range jobs {
		jobs[i].Arrival -= by
		jobs[i].Done -= by
	}
}
