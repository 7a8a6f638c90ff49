package queue

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"forkjoin.dev/forkjoin/internal/engine/lattice"
	"forkjoin.dev/forkjoin/internal/engine/proof"
	"forkjoin.dev/forkjoin/internal/engine/proof/assume"
	"forkjoin.dev/forkjoin/internal/engine/proof/curve"
	"forkjoin.dev/forkjoin/pkg/model"
)

// These limit a Crowd's work, which grows with its size: the servers times a job's tasks, or times 8 for narrower jobs. None affects validity.
const (
	maxCrowdSize, maxCrowdTasks = 1 << 17, 1000
	// Markov arrivals take more work. Further back than so many jobs of a burst, they are taken to be always in one.
	maxChainSize, maxChainJobs = 1 << 12, 400
	// minFitting is the share of jobs that should find a server for every task. TestShortcutsCostLittle in package bound measures it and the next.
	minFitting = 0.3
	// maxChainSlowest is the most mean durations that a job's slowest task may take. A Crowd saves about half of one.
	maxChainSlowest = 3
)

// Crowd bounds how many of k servers a job finds busy. With unlimited servers N would be. At least min(N, k) really are,
// and on average as many as N, so waiting can add only E[(N − k)⁺] to the mean of min(N, k). docs/bounds.md gives the argument.
// The zero Crowd bounds nothing.
type Crowd struct {
	servers, size int
	// excess is at least E[(N − k)⁺].
	excess float64
	// states are those of the arrivals.
	states []state
	looks  []look
	// smooth arrivals are taken as Poisson, which holds only for convex functions of N.
	smooth bool
}

// state has its shares of the time and of the jobs.
type state struct{ time, jobs float64 }

// look is what unlimited servers run some seconds after a job came.
type look struct {
	after float64
	// earlier[i][n] is the chance of at most n tasks of earlier jobs, if it came in state i. later is that for later jobs.
	earlier [2][]float64
	later   []float64
}

// NewCrowd returns the zero Crowd for bursty renewal arrivals, for pieces that are known only on a grid, and where most jobs wait.
func NewCrowd(goal proof.Goal, p Pool) Crowd {
	width, most := max(p.Tasks().Widest(), 8), maxCrowdSize
	if assume.Markov(p.Arrivals) {
		most = maxChainSize
	}
	// No task starts sooner on fewer servers, so a large pool is bounded by a part of it.
	c := Crowd{servers: min(p.Servers+p.Spare.Servers, most/width), states: []state{{1, 1}}}
	c.size, c.smooth = c.servers*width, assume.Renewal(p.Arrivals) && p.Arrivals.Variability() < 1
	if p.Classes[0].Duration == nil || width > maxCrowdTasks || assume.Renewal(p.Arrivals) && p.Arrivals.Variability() > 1 {
		return Crowd{}
	}
	if share, stable := fitting(p, c.servers); !stable || !goal.Exhaustive && (share < minFitting || costly(goal, p)) {
		return Crowd{}
	}
	perMean := 32 * min(len(p.Classes), 2) // Alike jobs are bounded so quickly that more would show in the time.
	if m, ok := p.Arrivals.(model.Markov); ok {
		burst, calm := m.BurstShare(), m.LeaveBurst/(m.LeaveBurst+m.LeaveCalm)
		c.states = []state{{burst * m.MeanRate() / m.BurstRate, burst}, {calm * m.MeanRate() / m.CalmRate, calm}}
		perMean = max(perMean*512/max(c.size, 512), perMean/4)
	}
	all, older := cohorts(p, float64(perMean), goal.Depth()/1000)
	mean := c.lookBack(p, all)
	c.lookAhead(p, all)
	// The jobs that are too old for any cohort count in the excess, and again in each look. The last term covers rounding.
	k := float64(c.servers)
	c.excess = mean - k + 2*older + 1e-9*max(k, mean)
	for i, s := range c.states {
		c.excess += s.time * floats.Sum(c.looks[0].earlier[i]) // E[(k − N)⁺]
	}
	return c
}

// fitting guesses the share of jobs that find a server for every task, and reports whether the servers keep up.
func fitting(p Pool, servers int) (share float64, stable bool) {
	var busy, variance float64
	for _, c := range p.Classes {
		tasks := p.Arrivals.MeanRate() * c.Weight * float64(c.PerJob) * c.Duration.Mean()
		busy, variance = busy+tasks, variance+tasks*float64(c.PerJob+1)/2
	}
	for _, c := range p.Classes {
		share += c.Weight * math.Erfc((busy+float64(c.PerJob-servers)-0.5)/math.Sqrt(2*variance)) / 2
	}
	return share, busy < float64(servers)
}

// costly reports whether the chain of Markov arrivals would add much to the time for alike jobs, and take little from their bound.
func costly(goal proof.Goal, p Pool) bool {
	return assume.Markov(p.Arrivals) && len(p.Classes) == 1 && !goal.Wait && goal.Of(p.Tasks().Slowest()) > maxChainSlowest*p.Like.Mean()
}

// highestRate returns the rate of the Poisson stream that stands in for the arrivals.
func highestRate(a model.Arrivals) float64 {
	if m, ok := a.(model.Markov); ok {
		return max(m.BurstRate, m.CalmRate)
	}
	return a.MeanRate()
}

// lookBack adds up the cohorts from the oldest, and returns the mean of the sum. Those older than x are the earlier jobs of a look after x.
func (c *Crowd) lookBack(p Pool, all []cohort) (mean float64) {
	const few = 0.02 // So few tasks are not worth a look, nor the steps of a chain.
	m, markov := p.Arrivals.(model.Markov)
	rate, jobs := highestRate(p.Arrivals), make([]float64, len(all[0].left))
	perLook := max(c.size/256, 4)
	var chained [2]counts
	sum := func() [2]counts {
		if chained[0] != nil {
			return chained
		}
		poisson := compoundPoisson(jobs, c.servers)
		return [2]counts{poisson, poisson}
	}
	for i, one := range slices.Backward(all) {
		if markov && mean > few && rate*(one.age+one.width) <= maxChainJobs {
			chained, mean = withCohort(sum(), m, one), mean+m.MeanRate()*one.width*one.left.mean()
		} else {
			floats.AddScaled(jobs, rate*one.width, one.left)
			mean += rate * one.width * one.left.mean()
		}
		if i == 0 || i%perLook == 0 && mean > few && !c.smooth {
			earlier := sum()
			c.looks = append(c.looks, look{after: one.age, earlier: [2][]float64{earlier[0].atMost(), earlier[1].atMost()}})
		}
	}
	slices.Reverse(c.looks)
	return mean
}

// lookAhead gives each look the cohorts that are younger than it.
func (c *Crowd) lookAhead(p Pool, all []cohort) {
	jobs := make([]float64, len(all[0].left))
	for i := range c.looks {
		for ; all[0].age < c.looks[i].after; all = all[1:] {
			floats.AddScaled(jobs, highestRate(p.Arrivals)*all[0].width, all[0].left)
		}
		c.looks[i].later = compoundPoisson(jobs, c.servers).atMost()
	}
}

// atLeast bounds the chance that earlier jobs keep n or more servers busy at a look.
// Each count j < n is then passed too. Where that is likelier than on unlimited servers, and later jobs leave room, it uses up the excess.
func (c Crowd) atLeast(n int, l look) (chance float64) {
	for i, s := range c.states {
		atMost := l.earlier[i]
		paid, weights, least := c.excess/s.time, 0.0, 1.0
		if c.smooth {
			paid += float64(c.servers-n) - floats.Sum(atMost[n:])
		}
		for j := n - 1; j >= 0; j-- {
			weight := l.later[c.servers-1-j]
			if paid, weights = paid+weight*(1-atMost[j]), weights+weight; paid < least*weights {
				least = paid / weights
			}
		}
		chance += s.jobs * least
	}
	return chance
}

// seldom reports whether jobs of m tasks wait so seldom that a sharper bound on how long would gain little.
func (c Crowd) seldom(goal proof.Goal, m int) bool {
	const rare = 0.02
	return m <= c.servers && c.atLeast(c.servers-m+1, c.looks[0]) < min(rare, goal.Depth())
}

// Sharpen tightens the bounds on the starts of a job's runs of tasks. The i-th waits only while earlier jobs keep k − i + 1 servers busy.
func (c Crowd) Sharpen(g lattice.Grid, starts []curve.Repeated) []curve.Repeated {
	starts, started := slices.Clone(starts), 0
	for i, run := range starts {
		if started += int(run.Count); started > c.servers {
			break
		}
		// tails[j] holds from look j − 1 on.
		tails := []float64{1}
		for _, l := range c.looks {
			tails = append(tails, min(tails[len(tails)-1], c.atLeast(c.servers-started+1, l)))
		}
		starts[i].Tail = func(x float64) float64 {
			return min(run.Tail(x), tails[sort.Search(len(c.looks), func(j int) bool { return c.looks[j].after > x*g.Unit })])
		}
	}
	return starts
}
