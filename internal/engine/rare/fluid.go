package rare

import (
	"math"

	"forkjoin.dev/forkjoin/internal/engine/layout"
	"forkjoin.dev/forkjoin/pkg/model"
)

// Effect is what one event does if work flows as a fluid: a backlog builds at once, and drains evenly.
// It is close for an event that is far larger than a job, and otherwise errs high.
type Effect struct {
	// Jobs is how many arrive until it has drained.
	Jobs float64
	// Delayed is how many of them feel it, the event's own included. For a wait, a mean job's tasks count as one.
	Delayed float64
	// Peak is the longest sojourn or wait that it causes.
	Peak float64
	// Work is what it brings beyond the usual, in mean jobs.
	Work float64
	// Compounds says that two at once do far more harm than two apart, as where each takes one of a few spare servers.
	Compounds bool
}

// Late returns about the share of all jobs, or for a wait of tasks, that such events delay to beyond x.
func (e *Event) Late(x float64) (share float64) {
	for i := range e.effects {
		if effect := &e.effects[i]; x < effect.Peak {
			share += effect.Delayed * (1 - x/effect.Peak)
		}
	}
	return e.Chance * share / float64(len(e.effects))
}

// AddedMean returns about what such events add to the mean.
func (e Event) AddedMean() (added float64) {
	for _, effect := range e.effects {
		added += effect.Delayed * effect.Peak / 2
	}
	return e.Chance * added / float64(len(e.effects))
}

func lateOf(events []Event, x float64) (share float64) {
	for i := range events {
		share += events[i].Late(x)
	}
	return share
}

// mostDelayed keeps the sums below finite. Events that delay so many jobs are never taken out of a run.
const mostDelayed = 0.9

// Overlap returns how many more jobs are delayed beyond x because one event's backlog can come on top of another's.
// With L the share for events that come alone, Pollaczek and Khinchine's equation gives the whole as G = L − G ∗ L′.
func Overlap(events []Event, x float64) float64 {
	const cells = 24
	if delayed := lateOf(events, 0); delayed*delayed < 1e-4*lateOf(events, x) || delayed*delayed < 1e-12 {
		return 0 // It is at most about that square.
	}
	var alone, whole [cells + 1]float64
	for i := range alone {
		alone[i] = min(lateOf(events, x*float64(i)/cells), mostDelayed)
		// The trapezoid rule, whose first term holds the unknown itself.
		sum, own := alone[i], 0.0
		for y := 1; y <= i; y++ {
			half := (alone[y-1] - alone[y]) / 2
			if sum += half * (whole[i-y] + whole[i-y+1]); y == 1 {
				own = half
			}
		}
		whole[i] = sum / (1 - own)
	}
	return whole[cells] - alone[cells]
}

// OverlapMean is Overlap for the mean.
func OverlapMean(events []Event) (added float64) {
	for _, e := range events {
		added += e.AddedMean()
	}
	delayed := min(lateOf(events, 0), mostDelayed)
	return added * delayed / (1 - delayed)
}

// effect is that of a job of a class, or a branch's task, that brings so many tasks of a length.
func (f finder) effect(s model.System, part, tasks int, length float64) Effect {
	own := 1.0
	if f.stat.Wait {
		own = float64(tasks) / s.Tasks.MeanPerJob()
	}
	q := queueOf(s, part, tasks, length)
	held, spare := min(q.pieces, q.servers), q.servers*(1-f.load)
	delay := q.length * q.pieces / held
	e := Effect{Jobs: f.rate * delay / (1 - f.load), Peak: f.usual + delay, Work: float64(tasks) * length / s.Tasks.MeanWork()}
	felt := 1.0 // the share of those jobs that are delayed
	switch {
	case s.Plan.Resequence == model.ResequenceInOrder && !f.stat.Wait:
	case !q.shared && f.stat.Wait:
		felt = held / q.servers
	case !q.shared:
		felt = min(q.visits*held/q.servers, 1)
	case held < spare:
		// The others keep up. The tail of the wait falls at a rate that is in proportion to the spare servers.
		felt, e.Jobs, e.Compounds = math.Pow(f.miss, 1-held/spare)-f.miss, f.rate*delay, true
		own += float64(s.Plan.Prefetch) * held
	default:
		e.Jobs = f.rate * max(q.pieces*q.length/spare, delay)
	}
	e.Compounds = e.Compounds || s.Plan.Cancel != ""
	if e.Delayed = own + felt*e.Jobs; s.Plan.Resequence == model.ResequenceWindow && !f.stat.Wait {
		e.Delayed *= q.servers
	}
	return e
}

// queue is how a layout takes an event: as so many pieces of a length, on servers that share a queue or do not.
type queue struct {
	pieces, length, servers float64
	shared                  bool
	// visits is the number of queues that a mean job waits for.
	visits float64
}

func queueOf(s model.System, part, tasks int, length float64) queue {
	q := queue{pieces: float64(tasks), length: length, servers: float64(s.Plan.Parallelism), visits: s.Tasks.MeanPerJob()}
	q.shared = s.Plan.Dispatch == model.SharedQueue
	switch layout.Of(s.Plan.Layout).Routing {
	case layout.DealtTasks:
		if len(s.Tasks.Branches) > 0 {
			q.servers, q.visits = float64(s.Plan.BranchWorkers[part]), 1
		}
	case layout.SharedTasks:
		q.servers, q.shared = float64(s.Plan.Parallelism/max(s.Plan.Replicas, 1)), true
	case layout.Gangs:
		gangs, size := s.Gangs()
		q.pieces, q.length, q.servers, q.shared = 1, length*math.Ceil(q.pieces/float64(size)), float64(gangs), true
	case layout.WholeJobs:
		q.pieces, q.length, q.visits = 1, length*q.pieces, s.Plan.Imbalance()
	case layout.RandomCopies:
		q.pieces *= float64(s.Plan.Replicas)
	default:
		q.pieces, q.length, q.servers = 1, length*q.pieces, 1 // The worst: it holds up everything.
	}
	return q
}

// burstEffect is that of a burst of so many jobs.
func (f finder) burstEffect(m model.Markov, jobs float64) Effect {
	capacity := f.rate / f.load
	backlog := jobs * max(1-capacity/m.BurstRate, 0)
	delayed := jobs + m.CalmRate*backlog/(capacity-m.CalmRate)
	// Even a burst that the plan keeps up with queues, by about the root of its jobs.
	return Effect{Jobs: delayed, Delayed: delayed, Peak: 2*f.usual + (backlog+math.Sqrt(jobs))/capacity, Work: jobs * (1 - m.CalmRate/m.BurstRate)}
}
