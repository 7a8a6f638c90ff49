package sim

import (
	"cmp"
	"math"
	"slices"

	"forkjoin.dev/forkjoin/internal/engine/layout"
	"forkjoin.dev/forkjoin/internal/engine/rare"
	"forkjoin.dev/forkjoin/pkg/dist"
	"forkjoin.dev/forkjoin/pkg/model"
)

// Runs shorter than these allow look faster and steadier than the truth, and so advise too few workers. Longer ones only
// cost time. TestIntervalsHoldTheTruth measures them, and the factors in this file, on runs that stop as early as they may.
const (
	mostStreams = 16
	// fewestAbove is how many jobs must lie above a percentile for it to be estimated at all.
	fewestAbove = 10
	// soundAbove is how many make its interval trustworthy, if they come one by one.
	soundAbove = 40
	// meanAsMiss makes the mean need as long a run as this percentile does.
	meanAsMiss = 0.02
)

// waitCost is the work of measuring one task's wait.
const waitCost = 2

// schedule says how long a run must be. Lengths are in jobs.
//
// Near saturation a queue wanders like a reflected Brownian motion, which
// forgets its past in about ρ(c²ₐ + c²ₛ)/(1 − ρ)² jobs, and whose visits to a
// high level last about as long. Starting empty and stopping early both make
// the sojourn look too short, so the lengths come from the model, not the run.
type schedule struct {
	systems   []model.System // without the rare events that are taken out
	rare      rareEvents
	burstRate float64 // of the bursts that are taken out

	stat    model.Statistic
	miss    float64
	warmUp  float64 // of each stream
	cluster float64 // how many late jobs come together
	cost    float64 // the work of one job
	scale   float64 // a typical sojourn without queueing
	size    int     // workers and tasks that a stream holds
	unknown bool    // whether stability is

	memory  float64 // the warm-up that the queues' high levels need, beyond their low ones
	control *controlQueue

	// For heavy tails: the sojourn's tail index, and the tasks that cause it.
	tailIndex float64
	heaviest  model.Class
}

// newSchedule plans a run that waits for its rare events.
func newSchedule(w model.Workload, p model.Plan, stat model.Statistic) (schedule, error) {
	systems, err := model.Systems(w, p)
	if err = cmp.Or(stat.Validate(), err, stat.Applies(w, p)); err != nil {
		return schedule{}, err
	}
	s, err := scheduleFor(systems, stat)
	if err == nil {
		s.rare.awaited = rare.Find(systems, stat, s.miss)
	}
	return s, err
}

func scheduleFor(systems []model.System, stat model.Statistic) (schedule, error) {
	s := schedule{systems: systems, stat: stat, miss: stat.Miss(), cluster: 1, tailIndex: math.Inf(1)}
	if stat.Mean {
		s.miss = meanAsMiss
	}
	for _, system := range systems {
		stability := system.Stability()
		if stability == model.Unstable {
			return schedule{}, ErrUnstable
		}
		s.unknown = s.unknown || stability == model.StabilityUnknown
		s.include(system, stability)
		s.includeTail(system)
	}
	s.cost += 3 + 25*float64(len(systems)-1) // The work of a job's arrival and tally, and of sorting it between stages.
	if m, ok := systems[0].Arrivals.(model.Markov); ok {
		s.warmUp += 3 / (m.LeaveBurst + m.LeaveCalm)
		s.cluster += 1 / (m.LeaveBurst + m.LeaveCalm)
	}
	return s, nil
}

// settle fixes the warm-up for a run of at most so many jobs, and returns its number of streams.
func (s *schedule) settle(jobs float64) (streams int) {
	// Reweighting needs all the streams, and makes up for high levels that are not yet warm.
	if s.streams(jobs) == mostStreams && !s.unknown {
		s.control = newControlQueue(s.systems, s.stat, s.miss)
	}
	if s.control == nil || s.control.lowestAnchor == s.control.levels {
		s.warmUp += s.memory
	}
	s.warmUp = math.Ceil(s.warmUp)
	if s.control != nil {
		return mostStreams
	}
	return s.streams(jobs)
}

func (s *schedule) include(system model.System, stability model.Stability) {
	l, tasks := runnerOf(system), system.Tasks
	load := system.Utilization()
	if stability == model.StabilityUnknown {
		load = min(load, rare.UnknownLoad)
	}
	perJob, spread, longest := tasks.MeanPerJob(), workSpread(tasks), longestMean(tasks)
	queues, arrivals := float64(l.queues(system)), system.Arrivals.Variability()
	// Picking workers at random adds noise of its own to each queue.
	atRandom := system.Plan.Dispatch == model.Random || routing(system) == layout.RandomCopies
	if atRandom && queues > perJob {
		spread += 1 / perJob
	}
	slack := max(1-load, 1e-9)
	memory := func(variability float64) float64 { return load * variability / (slack * slack) }
	inFlight := system.Arrivals.MeanRate() * longest * (2 + math.Log(perJob)) * (1 + math.Sqrt(spread*perJob))
	forgets := memory(arrivals + spread*queues)
	s.memory += forgets * max(-1-0.75*math.Log(s.miss), 0)
	s.warmUp += 2*forgets + 2*max(inFlight, load*float64(system.Plan.Parallelism)/perJob) + 2
	cluster := memory(arrivals + spread*min(queues, perJob))
	if r := system.Plan.Resequence; r == model.ResequenceInOrder || r == model.ResequenceWindow {
		cluster += float64(system.Plan.Parallelism)
	}
	s.cluster = max(s.cluster, cluster)
	s.scale += longest
	s.size += system.Plan.Parallelism + tasks.Widest()
	tasks.Classes = condensed(system, s.stat)
	if s.cost += tasks.MeanPerJob() * l.cost(system); s.stat.Wait {
		s.cost += tasks.MeanPerJob() * waitCost
	}
}

func (s *schedule) includeTail(system model.System) {
	classes := slices.Clone(system.Tasks.Classes)
	for _, b := range system.Tasks.Branches {
		classes = append(classes, model.Class{Weight: 1, PerJob: 1, Duration: b.Duration})
	}
	classes = slices.DeleteFunc(classes, func(c model.Class) bool { return c.Weight == 0 })
	heaviest := slices.MinFunc(classes, func(a, b model.Class) int { return cmp.Compare(a.Duration.TailIndex(), b.Duration.TailIndex()) })
	index, known := system.TailIndex()
	if !known || math.IsInf(heaviest.Duration.TailIndex(), 1) {
		index = heaviest.Duration.TailIndex() - 1 // That of a single queue, the worst.
	}
	if index < s.tailIndex {
		s.tailIndex, s.heaviest = index, heaviest
	}
}

// unseen returns the factor by which a heavy tail may lift a statistic, through tasks longer than any that
// a run of so many jobs is likely to hold. It extends the sojourn's power law out to those tasks.
func (s schedule) unseen(value, jobs float64, mean bool) float64 {
	if s.tailIndex > 2 {
		return 1 // Such tasks are too rare to count.
	}
	reach := value / s.heaviest.Duration.InvTail(min(1/(jobs*s.heaviest.Weight*float64(s.heaviest.PerJob)), 1))
	if mean {
		return 1 / (1 - min(math.Pow(reach, s.tailIndex-1), 0.75))
	}
	return math.Pow(1-min(1.5*math.Pow(reach, s.tailIndex), 0.75), -1/s.tailIndex)
}

func longestMean(t model.Tasks) (longest float64) {
	for _, c := range t.Classes {
		longest += c.Weight * c.Duration.Mean()
	}
	for _, b := range t.Branches {
		longest = max(longest, b.Duration.Mean())
	}
	return longest
}

// workSpread returns the squared coefficient of variation of a job's work.
func workSpread(t model.Tasks) float64 {
	mean, spread := t.MeanWork(), 0.0
	for _, c := range t.Classes {
		m, task := float64(c.PerJob), c.Duration.Mean()
		spread += c.Weight * (m*taskSpread(c.Duration)*task*task + (m*task-mean)*(m*task-mean)) / (mean * mean)
	}
	for _, b := range t.Branches {
		spread = max(spread, taskSpread(b.Duration)/float64(len(t.Branches)))
	}
	return spread
}

// taskSpread is the squared coefficient of variation. For a variance that is
// infinite, or nearly so, it takes what a run of a million tasks would see.
func taskSpread(d dist.Dist) float64 {
	mean := d.Mean()
	spread := d.Variance() / (mean * mean)
	if d.TailIndex() < 3 {
		largest := d.InvTail(1e-6) / mean
		return min(spread, 10+4e-6*largest*largest)
	}
	return spread
}

// streams returns how many independent streams a run of so many jobs can afford, each with its own warm-up.
func (s schedule) streams(jobs float64) int {
	n := mostStreams
	for n > 4 && (float64(n)*s.warmUp*4 > jobs || n*s.size > 500_000) {
		n /= 2
	}
	return n
}

// usable returns the fewest measured jobs that give any estimate.
func (s schedule) usable(streams int) float64 {
	return max(math.Round(fewestAbove/s.miss), float64(streams)*s.warmUp)
}

// sound returns the fewest measured jobs whose own spread can be trusted: enough to see several clusters.
func (s schedule) sound(streams int) float64 {
	return max((soundAbove+4*s.cluster)/s.miss, 2*float64(streams)*s.warmUp)
}

// needed returns how many jobs a run takes not to be short, warm-up included.
func (s schedule) needed(streams int) int64 {
	return int64(min(float64(streams)*s.warmUp+s.sound(streams), math.MaxInt64/2))
}
