package queue

import (
	"math"

	"forkjoin.dev/forkjoin/internal/engine/lattice"
	"forkjoin.dev/forkjoin/internal/engine/proof/curve"
	"forkjoin.dev/forkjoin/pkg/dist"
	"forkjoin.dev/forkjoin/pkg/model"
)

// maxCounted is the most waiting tasks whose starts are bounded one by one, which is tighter and slower.
const maxCounted = 64

// Graham's bound gains under 1% on a larger gang, or with steadier tasks. These never affect validity.
const maxGrahamGang, minGrahamCV = 3, 0.4

// makespan bounds the time for which a job's m tasks hold a gang of k workers, where a free worker takes the next task.
func makespan(g lattice.Grid, c model.Class, k int) lattice.Variable {
	d, m := c.Duration, c.PerJob
	if m <= k {
		return g.Tabulate(dist.Maximum(d, m))
	}
	// The last task starts once a k-th of the work before it is done, at the latest.
	start, end := dist.Affine(d, 1/float64(k), 0), dist.Maximum(d, m)
	before := m - 1
	switch d.(type) {
	case dist.Deterministic:
		return g.Tabulate(dist.Affine(d, float64(ceilDiv(m, k)), 0))
	case dist.Exponential:
		// This is exact: it starts at the (m−k)-th end, and then k fresh tasks are left.
		before, end = m-k, dist.Maximum(d, k)
	}
	wait, longest := curve.SumsOf(g, start)(before), g.Tabulate(end)
	// A queue's grid can be so wide that one step is many jobs long.
	own := g.Reaching(min(4*(float64(m)*start.Mean()+end.InvTail(1e-3*g.Floor))/g.Unit, g.Top))
	whole := own.Law(wait).Add(own.Law(longest), own.Top).Variable()

	// The mean decides the queue, so the bulk is worked out again on a grid of its own.
	near := g.Reaching(min(1.15*(float64(m)*start.Mean()+end.InvTail(3e-3))/g.Unit, g.Top))
	var bulk lattice.Curve
	switch _, memoryless := d.(dist.Exponential); {
	case memoryless:
		bulk = curve.Plus(near, wait.Curve(near.Top), longest)
	case m-k <= maxCounted:
		task := near.Tabulate(d)
		bulk = countedMakespan(near, task, m, k)
		if k <= maxGrahamGang && m >= 2*k && m <= curve.MaxGraham && math.Sqrt(RoughVariance(d)) > minGrahamCV*d.Mean() {
			bulk = bulk.Min(curve.Graham(near.Top, task, m, k))
		}
	default:
		servers := newBusyServers(near, Pool{Servers: k}.of(m, d))
		margins := servers.margins(lattice.Backlog{}.AtLeast())
		starts := servers.starts(near, servers.grid.Law(lattice.Constant(0)), margins, nil, m)
		ends := make([]curve.Repeated, len(starts))
		for i, run := range starts {
			ends[i] = curve.Repeated{Count: 1, Curve: curve.Plus(near, run.Curve, servers.given.Slowest(run.Count))}
		}
		bulk = curve.Finish(near, starts, servers.given, false).Min(curve.Latest(ends, true))
	}
	return g.Tighten(whole, func(x float64) float64 { return bulk.Tail(math.Min(x, near.Top)) })
}

// countedMakespan uses that task k+i starts at the i-th end, and that all tasks' ends rise with the same independent durations.
func countedMakespan(g lattice.Grid, task lattice.Variable, m, k int) lattice.Curve {
	own := g.Law(task)
	ends := []curve.Repeated{{Count: float64(k), Curve: task.Curve(g.Top)}}
	for _, start := range g.Completions(task, k, m-k) {
		ends = append(ends, curve.Repeated{Count: 1, Curve: start.Add(own, g.Top).Curve(g.Top)})
	}
	all, step := curve.Latest(ends, true), g.Top/lattice.Nodes
	at := func(node int) float64 { return all.Tail(step * float64(node)) }
	return lattice.Curve{Beyond: math.Inf(1), Tail: curve.AtNodes(step, lattice.Nodes, at)}
}
