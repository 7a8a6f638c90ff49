package queue

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/floats"

	"forkjoin.dev/forkjoin/internal/engine/lattice"
	"forkjoin.dev/forkjoin/internal/engine/proof"
	"forkjoin.dev/forkjoin/internal/engine/proof/assume"
	"forkjoin.dev/forkjoin/internal/engine/proof/curve"
	"forkjoin.dev/forkjoin/pkg/model"
)

// These trade speed for tightness, and never affect validity. TestShortcutsCostLittle in package bound measures the first two.
const (
	// maxRecentLoad is the load above which older jobs cause most of the wait.
	maxRecentLoad = 0.62
	// maxRecentRounds is the most tasks that a job may have for each server. A wider one mostly waits for itself.
	maxRecentRounds = 2
	// recentBlocks is the most groups of jobs that the union bound adds up.
	recentBlocks = 14
)

// recent sharpens the bound on busy servers under a light load, where R − L is most of it. The i-th task waits longer than x
// only if, for some j ≥ 0, the servers end fewer than jm + i tasks from the arrival of the j-th job before until x after
// its own. For the last few jobs the union bound adds up these chances, which are known exactly; the rest are bounded as before.
type recent struct {
	ends lattice.Ends
	// tasks[b] is the distribution of the tasks in the jobs up to the end of block b.
	tasks [][]lattice.Point
	// The jobs from back[b] up to back[b+1] before are all taken to have come at the first of them, after lengths[b].
	back    []int
	lengths [][]float64
	// within[x][a] is the longest span that fits in the sum of two.
	within [][]int
	// older is the work of all these jobs, less what the servers do meanwhile.
	older lattice.Law
}

// newRecent returns nil where the union bound would not help.
func newRecent(goal proof.Goal, g lattice.Grid, p Pool, servers busyServers, crowd Crowd) *recent {
	m := int(math.Ceil(p.Tasks().MeanPerJob() - 1e-9))
	applies := servers.residuals != nil && assume.Renewal(p.Arrivals)
	promising := g.Load <= maxRecentLoad && m <= maxRecentRounds*p.Servers && !crowd.seldom(goal, p.Tasks().Widest())
	if !applies || !promising && !goal.Exhaustive {
		return nil
	}
	horizon := min(g.Top/2, 6*servers.given.Mean())
	r := &recent{ends: g.Ends(*servers.residuals, p.Servers, 1.5*horizon), back: []int{0}}
	ratio, gap := 1+(1/servers.grid.Load-1)/3, 1/(p.Arrivals.MeanRate()*g.Unit)
	for j := 0; len(r.lengths) < recentBlocks && float64(j)*gap < horizon; {
		r.lengths = append(r.lengths, g.Rough().Gaps(p.Arrivals, float64(j)).Lengths(r.ends.Spans))
		// A block brings at least a few tasks for every hundred servers, which they end in no time.
		j = int(min(max(float64(j+1), float64(j)*ratio, float64(j+p.Servers/(40*m))), horizon/gap+1))
		r.back, r.tasks = append(r.back, j), append(r.tasks, tasksIn(g, p.Tasks(), j-1))
	}
	for _, x := range r.ends.Spans {
		row := make([]int, len(r.ends.Spans))
		for i, a := range r.ends.Spans {
			row[i] = r.span(x + a)
		}
		r.within = append(r.within, row)
	}
	jobs, work := r.back[len(r.back)-1], servers.grid.Rough()
	spent := work.Drain(work.Gaps(p.Arrivals.Scale(1/servers.k), float64(jobs)))
	var all lattice.Variable
	if len(p.Classes) == 1 {
		all = work.Sum(servers.tasks(1), jobs*m)
	} else {
		all = work.Sum(curve.PerJob(work, p.Tasks(), func(_ int, c model.Class) lattice.Variable { return servers.tasks(c.PerJob) }), jobs)
	}
	r.older = spent[0][0].Add(work.Law(all), work.Top)
	return r
}

// tasksIn returns a few whole numbers that are stochastically at least the tasks in so many jobs.
func tasksIn(g lattice.Grid, t model.Tasks, jobs int) []lattice.Point {
	if len(t.Classes) == 1 || jobs == 0 {
		return []lattice.Point{{X: float64(jobs * t.Widest()), Mass: 1}}
	}
	counts := lattice.Grid{Floor: g.Floor}.Reaching(float64(jobs*t.Widest() + 8))
	one := curve.PerJob(counts, t, func(_ int, c model.Class) lattice.Variable { return lattice.Constant(float64(c.PerJob)) })
	return counts.Sum(one, jobs).Levels(float64(jobs * t.Widest()))
}

func (r *recent) span(x float64) int {
	return max(sort.SearchFloat64s(r.ends.Spans, math.Nextafter(x, math.Inf(1)))-1, 0)
}

// sharpen returns the lower of the i-th task's bound and the union bound, given the one for the older jobs alone.
func (r *recent) sharpen(wait, older lattice.Curve, i int) lattice.Curve {
	union := make([]float64, len(r.ends.Spans))
	for b, lengths := range r.lengths {
		fewer := make([]float64, len(union))
		for _, n := range r.tasks[b] {
			floats.AddScaled(fewer, n.Mass, r.ends.Fewer(int(n.X)+i))
		}
		for x := range union {
			for a, chance := range lengths {
				union[x] += chance * fewer[r.within[x][a]]
			}
		}
	}
	whole := wait.Tail
	wait.Tail = func(x float64) float64 { return min(whole(x), union[r.span(x)]+older.Tail(x)) }
	return wait
}
