// Package replica places the copies of a task on workers picked at random, and
// runs them where each worker serves its own queue first come, first served.
package replica

import (
	"math"
	"slices"

	"forkjoin.dev/forkjoin/pkg/dist"
)

// Copies are the workers and the durations of one task's copies.
type Copies struct {
	Workers   []int32 // distinct, in random order
	Durations []float64

	order       []int32 // every worker; Workers is its start
	correlation float64
}

// NewCopies returns room for count copies on a pool of workers. With the
// probability correlation they take the same time; otherwise they are independent.
func NewCopies(workers, count int, correlation float64) *Copies {
	c := &Copies{order: make([]int32, workers), Durations: make([]float64, count), correlation: correlation}
	for i := range c.order {
		c.order[i] = int32(i)
	}
	c.Workers = c.order[:count]
	return c
}

// Draw replaces the copies with those of a new task. The first takes the given
// time, and independent ones are drawn from others, which may be nil if there are none.
func (c *Copies) Draw(first float64, others *dist.Sampler, src *dist.Source) {
	source, order, durations := *src, c.order, c.Durations
	same := c.correlation == 1 || c.correlation > 0 && source.Float64() < c.correlation
	for i := range durations {
		pick := i + source.IntN(len(order)-i)
		order[i], order[pick], durations[i] = order[pick], order[i], first
	}
	if *src = source; !same {
		others.Fill(durations[1:], src)
	}
}

// Queues are workers that serve in order of arrival. No task is affected by a
// later one, so its end follows from when its workers are next free.
//
// Each way to cancel is a method, which queues the copies at the time now, and
// returns when the task is done.
type Queues struct {
	// Free holds the time at which each worker runs out of work.
	Free []float64

	quorum       int
	starts, ends []float64
	smallest     []float64
}

// NewQueues returns idle workers, for tasks that are done when quorum of their copies are.
func NewQueues(workers, copies, quorum int) *Queues {
	return &Queues{
		Free: make([]float64, workers), quorum: quorum,
		starts: make([]float64, copies), ends: make([]float64, copies), smallest: make([]float64, copies),
	}
}

// CancelOnStart runs only the first copies to reach a worker.
func (q *Queues) CancelOnStart(now float64, c *Copies) (done float64) {
	if q.quorum == 1 {
		return q.runFirst(now, c)
	}
	q.line(now, c)
	start := q.quorumOf(q.starts)
	tied := q.quorum // how many copies may start at exactly that time
	for _, own := range q.starts {
		if own < start {
			tied--
		}
	}
	for i, own := range q.starts {
		if own == start {
			tied--
		}
		if own < start || own == start && tied >= 0 {
			q.Free[c.Workers[i]], done = q.ends[i], later(done, q.ends[i])
		}
	}
	return done
}

// runFirst is CancelOnStart for a quorum of 1. Of copies that could start together, the first runs.
func (q *Queues) runFirst(now float64, c *Copies) (done float64) {
	first, start := 0, int64(math.MaxInt64)
	starts, free := q.starts[:len(c.Workers)], q.Free
	for i, worker := range c.Workers {
		starts[i] = later(now, free[worker])
		// A mask, since the compiler would branch on a minimum that feeds an address.
		own := int64(math.Float64bits(starts[i]))
		first, start = first^(first^i)&int((own-start)>>63), min(start, own)
	}
	done = starts[first] + c.Durations[first]
	free[c.Workers[first]] = done
	return done
}

// CancelOnCompletion withdraws the spare copies, queued or running, when the task is done.
func (q *Queues) CancelOnCompletion(now float64, c *Copies) (done float64) {
	done = q.finish(now, c)
	starts, ends, free := q.starts[:len(c.Workers)], q.ends[:len(c.Workers)], q.Free
	for i, worker := range c.Workers {
		free[worker] = later(starts[i], sooner(ends[i], done))
	}
	return done
}

// CancelNever runs every copy to its end.
func (q *Queues) CancelNever(now float64, c *Copies) (done float64) {
	done = q.finish(now, c)
	for i, worker := range c.Workers {
		q.Free[worker] = q.ends[i]
	}
	return done
}

// FirstStart returns when a worker started the task that was last queued.
func (q *Queues) FirstStart() float64 { return soonest(q.starts) }

// finish returns when a quorum of the copies would end, if none were cancelled.
func (q *Queues) finish(now float64, c *Copies) float64 {
	if first := q.line(now, c); q.quorum == 1 {
		return first
	}
	return q.quorumOf(q.ends)
}

// line notes when each copy would start and end if none were cancelled, and returns the first end.
func (q *Queues) line(now float64, c *Copies) float64 {
	n, first := len(c.Workers), math.Inf(1)
	starts, ends, durations, free := q.starts[:n], q.ends[:n], c.Durations[:n], q.Free
	for i, worker := range c.Workers {
		start := later(now, free[worker])
		starts[i], ends[i], first = start, start+durations[i], sooner(first, start+durations[i])
	}
	return first
}

func (q *Queues) quorumOf(times []float64) float64 {
	copy(q.smallest, times)
	slices.Sort(q.smallest)
	return q.smallest[q.quorum-1]
}

// Times are not negative, so comparing their bits needs no branch and no care for NaN.
func later(a, b float64) float64 {
	return math.Float64frombits(max(math.Float64bits(a), math.Float64bits(b)))
}
func sooner(a, b float64) float64 {
	return math.Float64frombits(min(math.Float64bits(a), math.Float64bits(b)))
}

func soonest(times []float64) float64 {
	least := times[0]
	for _, t := range times[1:] {
		least = sooner(least, t)
	}
	return least
}
