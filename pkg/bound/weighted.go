package bound

import (
	"math"

	"forkjoin.dev/forkjoin/internal/engine/lattice"
	"forkjoin.dev/forkjoin/internal/engine/proof"
	"forkjoin.dev/forkjoin/internal/engine/proof/assume"
	"forkjoin.dev/forkjoin/internal/engine/proof/curve"
	"forkjoin.dev/forkjoin/internal/engine/proof/queue"
	"forkjoin.dev/forkjoin/pkg/model"
)

// maxWeightedLoad is the load up to which weightedWork is tried for tasks that are alike, since it gives idle servers no filler.
// It trades speed for tightness, and never affects validity. TestShortcutsCostLittle measures it.
const maxWeightedLoad = 0.25

// weightedWork bounds k ≥ 2 servers on one queue of any tasks. For a speed v ≤ k, let a task with r to go weigh φ(r),
// which is r up to some b, then grows about as exp(r/b) until its slope is v, and keeps that slope. Whenever the weight in the
// system falls more slowly than v, no task is waiting and it is below a slack of about vb. So a job finds at most the work U = M + slack,
// where M is the backlog of a server that works off the weights at the speed v. The wait V of its i-th task has
//
//	kV ≤ U + (i − 1 tasks),   and for i ≤ k also   (k − i + 1)V ≤ U.
//
// It needs only a finite mean.
func weightedWork(goal proof.Goal, s model.System) (proof.Analysis, bool) {
	p, ok := sharedPool(s)
	if !ok {
		return proof.Analysis{}, false
	}
	promising := !p.Alike() || p.Sketch().Load() < maxWeightedLoad && !goal.Settled(s)
	if !promising && !goal.Exhaustive {
		return proof.Analysis{}, false
	}
	k, tasks := float64(p.Servers), p.RoughTasks()
	w := chooseWeights(s.Arrivals, tasks, k, goal.Depth())
	fast := queue.Sketch{Arrivals: s.Arrivals.Scale(1 / w.speed), Jobs: 1, Tasks: tasks.MeanPerJob() * w.inflation, Task: queue.AnyTask(tasks), Count: 1}
	guess := tasks.Slowest().InvTail(goal.Depth()) + (w.slack()+fast.Guess(goal.Depth())+float64(tasks.Widest())*p.Like.Mean()/2)/k
	crowd := queue.NewCrowd(goal, p)
	a := proof.Analysis{Guess: guess, Load: fast.Load(), Curves: func(g lattice.Grid) (proof.Tails, bool) { return w.tails(goal, g, p, crowd) }}
	if s.Plan.Resequence == model.ResequenceWindow {
		return queue.Windowed(goal, a, s, assume.Renewal(s.Arrivals)), true
	}
	return a, true
}

func (w weights) tails(goal proof.Goal, g lattice.Grid, p queue.Pool, crowd queue.Crowd) (proof.Tails, bool) {
	k := float64(p.Servers)
	work, phi := g.Reaching(g.Top*k), w.in(g.Unit)
	service := curve.PerJob(work, p.Tasks(), func(_ int, c model.Class) lattice.Variable {
		return work.Sum(p.ClassPieces(work, c)(1).Through(phi, w.speed), c.PerJob)
	})
	gaps := work.Gaps(p.Arrivals.Scale(1/w.speed), 1)
	backlog, ok := work.Queue(goal.Ctx, service, gaps)
	if !ok {
		return proof.Tails{}, false
	}
	// wait is for so many servers to do the work that is ahead.
	wait := func(ahead lattice.Curve, servers float64) lattice.Curve {
		return curve.Stretched(curve.Delayed(ahead, w.slack()/g.Unit, work.Top), 1/servers, work.Top, g.Top)
	}
	found := queue.LastWait(work, backlog, service, gaps)
	return queue.OverClasses(p.Tasks(), func(_ int, c model.Class) proof.Tails {
		own, ahead, started := p.ClassPieces(work.Rough(), c), backlog.Law(), 0
		var starts []curve.Repeated
		for _, count := range queue.Runs(c.PerJob, p.Servers) {
			ahead, started = ahead.Add(work.Law(own(count-1+min(started, 1))), work.Top), started+count
			start := wait(ahead.Curve(work.Top), k)
			if started <= p.Servers {
				start = start.Min(wait(found, k-float64(started-1)))
			}
			starts = append(starts, curve.Repeated{Count: float64(count), Curve: start})
		}
		starts = crowd.Sharpen(g, starts)
		sojourn := curve.Finish(g, starts, own(1), goal.Beyond)
		if m := c.PerJob; m > 1 && m <= curve.MaxGraham && (m > p.Servers || !p.Alike() || goal.Exhaustive) {
			alone := curve.Graham(min(ownRange(goal, c, k)/g.Unit, g.Top), own(1), m, p.Servers)
			sojourn = sojourn.Min(curve.Plus(g, wait(found, k), g.Sample(alone)))
		}
		return proof.Tails{Sojourn: sojourn, Waiting: starts[len(starts)-1].Curve, AnyWait: curve.Any(starts)}
	}), true
}

// ownRange returns seconds that a job by itself seldom passes. Under a long backlog the grid's own range would be far too coarse for it.
func ownRange(goal proof.Goal, c model.Class, k float64) float64 {
	m, rare := float64(c.PerJob), goal.Depth()/1000
	return (m*c.Duration.Mean()+math.Sqrt(-2*math.Log(rare)*m*queue.RoughVariance(c.Duration)))/k + 1.1*c.Duration.InvTail(rare/m)
}
