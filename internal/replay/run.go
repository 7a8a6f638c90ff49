package replay

import (
	"context"
	"math"
	"slices"

	"forkjoin.dev/forkjoin/internal/engine/kernel"
	"forkjoin.dev/forkjoin/internal/record"
)

// taskCost is the work of replaying one task, where one task of a simulated ForkJoin is 1. BenchmarkAdviceOnARecord checks it.
const taskCost = 5

// carried marks the job that holds a backlog from before the record. The others carry their index.
const carried = -1

// run is one draw on one plan. The next run reuses its memory.
type run struct {
	*record.Draw
	batch kernel.Batch
	// sojourns, longest and classes are of each job. longest is its longest task, where delay needs that and the draw does not have it.
	sojourns, longest []float64
	classes           []uint8
	// If timesWaits is set, the waits of job j's tasks are waits[first[j]:first[j+1]].
	timesWaits bool
	waits      []float64
	first      []int32
	// taken is the time for which the average worker was taken, and recorded the jobs' work before the plan cut or copied them.
	taken, recorded float64
	work            float64
}

func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// latencies returns what the SLO is about, for the jobs from first up to end: their sojourns, or their tasks' waits.
func (r *run) latencies(first, end int32) []float64 {
	if r.timesWaits {
		return r.waits[r.first[first]:r.first[end]]
	}
	return r.sojourns[first:end]
}

func (r *run) within(span record.Span) []float64 {
	return r.latencies(r.Steps[span.First], r.Steps[span.End])
}

// replay runs the jobs from an empty system. With wrap, the backlog at the end is carried around to the start.
func (r *run) replay(ctx context.Context, k kernel.Metered, jobs *jobs, wrap bool, slo float64) {
	n := len(jobs.Arrivals)
	r.Draw, r.work, r.waits = jobs.Draw, 0, r.waits[:0]
	r.sojourns, r.classes, r.first = resize(r.sojourns, n), resize(r.classes, n), append(r.first[:0], 0)
	if clear(r.classes); wrap || jobs.unchanged() {
		r.longest = nil
	} else {
		r.longest = resize(r.longest, n)
	}
	again, last := *jobs, 0.0
	for next := 0; next < n && ctx.Err() == nil; {
		for _, j := range r.feed(k, jobs, &next) {
			if j.Class != carried {
				r.sojourns[j.Class], last = j.Done-j.Arrival, kernel.Later(last, j.Done)
			}
		}
	}
	r.taken, r.recorded = k.Taken(jobs.ran), jobs.recorded
	if !wrap || r.taken >= jobs.Length {
		return
	}
	// The second lap differs from the first only until everything that the backlog delayed has ended.
	k.Shift(jobs.Length)
	delayed, negligible := last-jobs.Length, 1e-6*slo
	for next := 0; next < n && jobs.Arrivals[next] < delayed && ctx.Err() == nil; {
		for _, j := range r.feed(k, &again, &next) {
			if sojourn := j.Done - j.Arrival; math.Abs(sojourn-r.sojourns[j.Class]) > negligible {
				r.sojourns[j.Class], delayed = sojourn, max(delayed, j.Done)
			}
		}
	}
}

// feed runs the batch that begins with the next job, and returns the jobs that are known to end.
func (r *run) feed(k kernel.Kernel, jobs *jobs, next *int) []kernel.Job {
	from, b := *next, &r.batch
	*next = jobs.fill(b, from, r.longest, r.classes)
	r.work += taskCost * float64(len(b.Tasks))
	if r.timesWaits {
		if from == len(r.first)-1 { // Only the first lap adds tasks.
			for _, j := range b.Jobs {
				r.first = append(r.first, r.first[len(r.first)-1]+j.Tasks)
			}
			r.waits = append(r.waits, b.Tasks...)
		}
		b.Waits = r.waits[r.first[from]:r.first[*next]]
	}
	done, _ := k.Run(*b)
	return done
}

// delay makes a job wait at least so long.
func (r *run) delay(job int32, wait float64) {
	switch {
	case r.timesWaits:
	case r.longest == nil:
		wait += kernel.Longest(r.TasksOf(int(job)))
	default:
		wait += r.longest[job]
	}
	own := r.latencies(job, job+1)
	for i := range own {
		own[i] = max(own[i], wait)
	}
}
