package queue

import (
	"math"

	"forkjoin.dev/forkjoin/internal/engine/lattice"
	"forkjoin.dev/forkjoin/internal/engine/proof"
	"forkjoin.dev/forkjoin/internal/engine/proof/assume"
	"forkjoin.dev/forkjoin/internal/engine/proof/curve"
	"forkjoin.dev/forkjoin/pkg/model"
)

// NeverIdle bounds a pool by servers that never idle. docs/bounds.md gives the argument.
func NeverIdle(goal proof.Goal, s model.System, p Pool) proof.Analysis {
	k, m := float64(p.Servers), p.Tasks().MeanPerJob()
	fast := Sketch{p.Arrivals.Scale(1 / k), 1, m * p.Size, p.Like, 1}
	one := Sketch{p.Arrivals, math.MaxFloat32, p.Size, p.Like, m}
	a := proof.Analysis{Load: fast.Load(), Guess: one.Guess(goal.Depth()) + 0.8*fast.Guess(goal.Depth())/k + one.work()/2}
	crowd := NewCrowd(goal, p)
	a.Curves = func(g lattice.Grid) (proof.Tails, bool) { return busyTails(goal, g, p, crowd) }
	if s.Plan.Resequence == model.ResequenceWindow {
		return Windowed(goal, a, s, assume.Renewal(s.Arrivals))
	}
	return a
}

func busyTails(goal proof.Goal, g lattice.Grid, p Pool, crowd Crowd) (proof.Tails, bool) {
	servers := newBusyServers(g, p)
	work := servers.grid
	service := curve.PerJob(work, p.Tasks(), func(_ int, c model.Class) lattice.Variable { return servers.tasks(c.PerJob) })
	backlog, ok := work.Queue(goal.Ctx, service, work.Gaps(p.Arrivals.Scale(1/servers.k), 1))
	if !ok {
		return proof.Tails{}, false
	}
	ahead := backlog.Law().Add(work.Law(servers.typical()), work.Top)
	margins, lately := servers.margins(backlog.AtLeast()), newRecent(goal, g, p, servers, crowd)
	return OverClasses(p.Tasks(), func(_ int, c model.Class) proof.Tails {
		own := servers.given
		if !p.Alike() {
			own = g.Tabulate(c.Duration)
		}
		filled := servers.starts(g, ahead, margins, lately, c.PerJob)
		starts := crowd.Sharpen(g, filled)
		t := proof.Tails{Sojourn: curve.Finish(g, starts, own, goal.Beyond), Waiting: starts[len(starts)-1].Curve, AnyWait: curve.Any(starts)}
		if servers.memoryless {
			t.Sojourn = t.Sojourn.Min(curve.Plus(g, filled[len(filled)-1].Curve, own.Slowest(servers.stillRunning(c.PerJob))))
		} else if servers.residuals != nil && p.Alike() {
			if other, ok := servers.oldest(goal, g, backlog.Law(), margins, c.PerJob); ok {
				t.Sojourn = t.Sojourn.Min(other)
			}
		}
		return t
	}), true
}
