package record

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"forkjoin.dev/forkjoin/pkg/dist"
)

// Lower limits would make random arrivals bursty. TestBurstsInsideAStepAreNotSpreadThin measures the other side.
const (
	// chance is how many standard deviations apart the counts of steady traffic may lie.
	chance = 3
	// A spike stands so many standard deviations above the steps beside it. Among empty steps that is three jobs.
	spikeSigmas = 6
	// Spikes count only where steps differ from the next by roughRatio times the variance of random arrivals.
	roughRatio = 2
)

// crowd says that a share of a step's jobs arrive in a part of it of this width, at its start or its end.
type crowd struct {
	share, width float64
	late         bool
}

// findCrowds guesses how the jobs arrive inside each step. They crowd toward the fuller neighbour.
func findCrowds(jobs []float64) []crowd {
	crowds := make([]crowd, len(jobs))
	for i := range crowds {
		crowds[i] = crowd{share: (1 + contrast(jobs, i)) / 2, width: 0.5, late: jobs[max(i-1, 0)] <= jobs[min(i+1, len(jobs)-1)]}
	}
	spikes, width := findSpikes(jobs)
	for i, share := range spikes {
		if share > width {
			crowds[i].share, crowds[i].width = share, width
		}
	}
	return crowds
}

// contrast returns how much the steps around one differ beyond chance, from 0 to 1.
//
// Traffic that leaps from step to step does not hold still inside one, so a step's halves are taken to differ as much.
// A step that is one of three alike stays even, and the edge of a long burst never rises above the burst itself.
func contrast(jobs []float64, step int) float64 {
	const span = 3
	if len(jobs) < span || jobs[step] == 0 {
		return 0
	}
	least := 1.0
	for first := max(step-span+1, 0); first <= min(step, len(jobs)-span); first++ {
		low, high := slices.Min(jobs[first:first+span]), slices.Max(jobs[first:first+span])
		least = min(least, math.Sqrt(max((high-low)*(high-low)-chance*chance*(high+low), 0))/(high+low))
	}
	return least
}

// findSpikes finds the bursts that take one step or two, as a timer's batches do, with their share of each step's jobs.
//
// How much of them spills over an edge tells how long they are: on average, a quarter of their width.
// So bursts that always fall inside one step are taken to arrive at once.
func findSpikes(jobs []float64) (shares map[int]float64, width float64) {
	var roughness, spikes, spilled, all float64
	shares = map[int]float64{}
	at := func(i int) float64 { return jobs[min(max(i, 0), len(jobs)-1)] }
	for i, n := range jobs {
		roughness += (n - at(i+1)) * (n - at(i+1))
		side := 1
		if at(i-1) > at(i+1) {
			side = -1
		}
		base, beside, beyond := at(i-side), at(i+side), at(i+2*side)
		around := max(base, min(beside, beyond))
		if n < max(around+spikeSigmas*math.Sqrt(around+0.25), beside) || n == beside && side < 0 {
			continue
		}
		// An empty step does not show that the steps beside a spike get no jobs of their own.
		spill := max(beside-base-2*math.Sqrt(2*base+1), 0)
		if shares[i] = 1 - base/n; spill > 0 && i+side >= 0 && i+side < len(jobs) {
			shares[i+side] = 1 - base/beside
		}
		spikes, spilled, all = spikes+1, spilled+spill, all+n-base+spill
	}
	// A few bursts can miss every edge by luck, so one more of half a step is counted in.
	const most = 0.5
	if width = (spikes*4*spilled/all + most) / (spikes + 1); roughness <= roughRatio*2*floats.Sum(jobs) || !(width < most) {
		return nil, 0
	}
	return shares, width
}

// Leaps reports whether at least this share of the jobs came in steps whose traffic is far from even.
// How they were spread inside those steps is then a guess. A trace has no such steps.
func (r *Record) Leaps(share float64) bool {
	const steep = 1.5 // times the step's mean rate
	leaping := 0.0
	for i, c := range r.crowds {
		if c.share >= steep*c.width {
			leaping += r.Jobs[i]
		}
	}
	return leaping > share*floats.Sum(r.Jobs)
}

// scatter adds jobs at random times in the next length seconds. Normalised exponential gaps give them in order.
func (d *Draw) scatter(jobs int, length float64, c crowd, source *dist.Source) {
	random, first, total := rand.New(source), len(d.Arrivals), 0.0
	for range jobs {
		total += random.ExpFloat64()
		d.Arrivals = append(d.Arrivals, total)
	}
	total += random.ExpFloat64()
	early, split := c.share, c.width
	if c.late {
		early, split = 1-early, 1-split
	}
	for j := first; j < len(d.Arrivals); j++ {
		at := d.Arrivals[j] / total
		if at < early {
			at *= split / early
		} else {
			at = 1 - (1-at)*(1-split)/(1-early)
		}
		d.Arrivals[j] = d.Length + length*at
	}
}
