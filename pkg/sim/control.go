package sim

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"forkjoin.dev/forkjoin/internal/engine/kernel"
	"forkjoin.dev/forkjoin/internal/engine/layout"
	"forkjoin.dev/forkjoin/internal/engine/numeric"
	"forkjoin.dev/forkjoin/pkg/dist"
	"forkjoin.dev/forkjoin/pkg/envelope"
	"forkjoin.dev/forkjoin/pkg/model"
)

// controlQueue is a single fast server that is fed the same jobs as the system. Its backlog is a control variate.
//
// Near saturation, most of a run's noise is how often the backlog happened to
// be high. The control queue's backlog follows the system's, and its law is known:
// past a few jobs it falls off as exp(−θ·backlog) (Cramér and Lundberg). So jobs
// are counted by the control queue's level, and the levels reweighted to that law.
type controlQueue struct {
	speed   float64 // seconds of tasks served per second, at which it is as loaded as the system
	longest float64 // tasks count for no more than this, so that θ exists for heavy tails

	branch int // the only one whose tasks count, or −1

	from, width float64 // level 1 starts at from; each level is width wide
	levels      int
	ratio       float64 // of a level's probability to that of the one below

	// idle is its true idle time per job, or 0 where that says little about level 0.
	idle float64
	// From lowestAnchor on, a higher level only adds its width to the sojourn. It is levels if none does.
	lowestAnchor int
}

// Limits on where the control queue is used. Outside them a run is only slower to narrow. Limits that were too wide would
// reweight by a law that does not hold, and so bias the estimate. TestIntervalsHoldTheTruth and
// TestAgreesWithAnIndependentSimulator measure how often the interval then holds the truth.
const (
	maxControlClasses = 8
	// minControlVariability leaves out arrivals so regular that the backlog hardly moves.
	minControlVariability = 0.04
	// maxDecayPerGap is the most that θ times the mean gap may be. Above it the backlog is seldom more than a few jobs.
	maxDecayPerGap = 0.4
	// maxQueueNoise is how much the separate queues' own tasks may vary, as a multiple of the arrivals that they share.
	maxQueueNoise = 2
	// maxLawStart is the most that θ times the start of level 1 may be. Above it too few jobs reach a level of known share.
	maxLawStart = 2.5
)

// newControlQueue returns nil where the backlog is not what makes a run noisy, or its law cannot be trusted.
func newControlQueue(systems []model.System, stat model.Statistic, miss float64) *controlQueue {
	s, branch := busiestBranch(systems[0])
	classes, arrivals := condensed(s, stat), s.Arrivals.Variability()
	// The backlog must follow from the jobs' work. Under other routings it depends on what is cancelled.
	followsWork := routing(s) != layout.RandomCopies && routing(s) != layout.Unclassified
	if stat.Wait && routing(s) == layout.Gangs && s.Tasks.Widest() > 1 {
		followsWork = false // A gang is held for its longest task, and a wait draws them all.
	}
	oneStageOfClasses := len(systems) == 1 && len(classes) > 0 && len(classes) <= maxControlClasses
	if !followsWork || !oneStageOfClasses || arrivals < minControlVariability {
		return nil
	}
	tasks := model.Tasks{Classes: classes}
	load, gap, spread := s.Utilization(), 1/s.Arrivals.MeanRate(), workSpread(tasks)
	// The heavy-traffic approximation of θ.
	guess := 2 * (1 - load) / (gap * (arrivals + load*load*spread))
	if guess*gap > maxDecayPerGap || spread*float64(runnerOf(s).queues(s)-1) > maxQueueNoise*arrivals {
		return nil
	}
	q := &controlQueue{branch: branch, longest: 0.4 / guess * tasks.MeanWork() / (load * gap)}
	work := cappedWork(classes, q.longest)
	q.speed = work.mean / (load * gap)
	decay := func(a model.Arrivals) float64 {
		limit := 4 * q.speed / q.longest // The series in logMGF holds up to here.
		return numeric.Crossing(func(theta float64) float64 {
			_, rho := envelope.OfArrivals(a)(theta)
			return rho - work.logMGF(theta/q.speed)/theta
		}, guess/1000, limit)
	}
	theta, job := decay(s.Arrivals), load*gap
	// A whole number of jobs, since after a burst the backlog is close to one.
	q.width = job * max(math.Round(0.4/theta/job), 1)
	q.from = 0.4/theta + 3*job
	if m, ok := s.Arrivals.(model.Markov); ok {
		// Calm spells have a faster decay of their own, which must have died out.
		q.from = max(q.from, (3-math.Log(m.BurstShare()))/decay(model.Renewal{Rate: min(m.CalmRate, m.BurstRate), CV: 1}))
	}
	if farFromGuess := theta < guess/20 || theta > 4*guess; farFromGuess || theta*q.from > maxLawStart {
		return nil
	}
	q.ratio = math.Exp(-theta * q.width)
	q.levels = 2 + int((2-math.Log(miss))/(theta*q.width))
	if theta*q.from < 0.9 {
		q.idle = gap - job
	}
	if q.lowestAnchor = q.levels; branch < 0 {
		q.lowestAnchor = q.anchor(s, tasks, (1-load)*miss)
	}
	return q
}

// busiestBranch returns that branch of a ForkJoin as a system of its own, and its index. Any other system is returned with −1.
func busiestBranch(s model.System) (model.System, int) {
	if len(s.Tasks.Branches) == 0 || routing(s) != layout.DealtTasks {
		return s, -1
	}
	loads := make([]float64, len(s.Tasks.Branches))
	for i, b := range s.Tasks.Branches {
		loads[i] = b.Duration.Mean() / float64(s.Plan.BranchWorkers[i])
	}
	i := floats.MaxIdx(loads)
	s.Tasks = model.Alike(1, s.Tasks.Branches[i].Duration)
	s.Plan = model.Plan{Layout: model.WholeJob, Parallelism: s.Plan.BranchWorkers[i], Dispatch: s.Plan.Dispatch, Resequence: model.ResequenceNone}
	return s, i
}

// anchor finds the level from which the system drains just as the control queue does: one queue
// holds all the work, every worker is busy, and the cap hides neither variance nor more than a negligible share of the work.
func (q *controlQueue) anchor(s model.System, t model.Tasks, negligible float64) int {
	_, gang := s.Gangs()
	narrowGang := routing(s) == layout.Gangs && gang < s.Tasks.Widest()
	jobsAreNotTasks := routing(s) == layout.WholeJobs && (s.Plan.Resequence != model.ResequenceNone || t.Widest() > 1)
	if runnerOf(s).queues(s) > 1 || narrowGang || jobsAreNotTasks || s.Plan.Prefetches() {
		return q.levels
	}
	var capped, giant, residual float64
	for _, c := range t.Classes {
		tasks, mean := c.Weight*float64(c.PerJob)/t.MeanWork(), c.Duration.Mean()
		capped += tasks * c.Duration.Excess(q.longest)
		giant += tasks * c.Duration.Excess(3*q.longest)
		residual += tasks * (c.Duration.Variance() + mean*mean) / 2
	}
	if giant > negligible/2 || capped*q.longest > 0.01*residual {
		return q.levels
	}
	return int(min(3+2*residual/q.width, float64(q.levels)))
}

// work describes the sum of a job's capped tasks by the moments of a task, as a share of the cap.
type work struct {
	classes []model.Class
	moments [][16]float64 // the n-th over n!, from n = 1
	longest float64
	mean    float64
}

func cappedWork(classes []model.Class, longest float64) work {
	w := work{classes: classes, longest: longest, moments: make([][16]float64, len(classes))}
	for i, c := range classes {
		w.moments[i] = cappedMoments(c.Duration, longest)
		w.mean += c.Weight * float64(c.PerJob) * w.moments[i][0] * longest
	}
	return w
}

// cappedMoments takes the mean exactly, since the drift is a small difference. The higher ones need only three digits.
func cappedMoments(d dist.Dist, longest float64) (moments [16]float64) {
	const cells = 512
	start := min(d.InvTail(1), longest)
	add := func(x, mass float64) {
		for n := range moments {
			mass *= x / longest / float64(n+1)
			moments[n] += mass
		}
	}
	end, above := min(d.InvTail(1e-12), longest), 1.0
	edge := func(cell float64) float64 { return start + (end-start)*cell*cell*cell/(cells*cells*cells) }
	for cell := 1.0; cell <= cells; cell++ {
		tail := d.Tail(edge(cell))
		add(edge(cell-0.5), above-tail)
		above = tail
	}
	add(end, above)
	moments[0] = (d.Mean() - d.Excess(longest)) / longest
	return moments
}

func (w work) logMGF(theta float64) float64 {
	sum := 0.0
	for i, c := range w.classes {
		task := 0.0
		for n := len(w.moments[i]) - 1; n >= 0; n-- {
			task = (task + w.moments[i][n]) * theta * w.longest
		}
		sum += c.Weight * math.Expm1(float64(c.PerJob)*math.Log1p(task))
	}
	return math.Log1p(sum)
}

// leveled marks each job with the control queue's level on its way to another kernel.
type leveled struct {
	kernel.Kernel
	*controlQueue
	free  float64
	tally *tally
}

func (g *leveled) Run(b kernel.Batch) ([]kernel.Job, bool) {
	tasks, free, longest := b.Tasks, g.free, math.Float64bits(g.longest)
	perSpeed, perWidth, origin, idle := 1/g.speed, 1/g.width, g.from-g.width, 0.0
	for i := range b.Jobs {
		j := &b.Jobs[i]
		own, work := tasks[:j.Tasks], 0.0
		if g.branch >= 0 {
			own = own[g.branch:][:1]
		}
		for _, task := range own {
			work += math.Float64frombits(min(math.Float64bits(task), longest))
		}
		tasks = tasks[j.Tasks:]
		j.Level = int32(min(max(int((free-j.Arrival-origin)*perWidth), 0), g.levels-1))
		start := kernel.Later(free, j.Arrival)
		idle, free = idle+(start-free), start+work*perSpeed
	}
	g.free = free
	g.tally.idle += idle
	return g.Kernel.Run(b)
}

func (g *leveled) Shift(by float64) {
	g.tally.idle += max(by-g.free, 0)
	g.free = max(g.free-by, 0)
	g.Kernel.Shift(by)
}
