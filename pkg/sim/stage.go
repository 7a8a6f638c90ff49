package sim

import (
	"cmp"
	"slices"
	"sort"

	"forkjoin.dev/forkjoin/internal/engine/kernel"
	"forkjoin.dev/forkjoin/pkg/dist"
	"forkjoin.dev/forkjoin/pkg/model"
)

// recipe says how to draw a stage's tasks. Streams share it.
type recipe struct {
	system   model.System
	samplers []*dist.Sampler // of each class, or each branch
	perJob   []int           // of each class, condensed
	upTo     []float64       // the classes' cumulative weights
	mean     float64         // tasks drawn per job
	only     int             // the one class that has any weight, or -1
	timed    bool            // whether the tasks' waits are measured
}

func newRecipe(s model.System, stat model.Statistic, samplers *dist.Samplers) *recipe {
	r := &recipe{system: s, timed: stat.Wait, mean: float64(len(s.Tasks.Branches))}
	for _, b := range s.Tasks.Branches {
		r.samplers = append(r.samplers, samplers.For(b.Duration))
	}
	total := 0.0
	for _, c := range condensed(s, stat) {
		total += c.Weight
		r.samplers, r.perJob, r.upTo = append(r.samplers, samplers.For(c.Duration)), append(r.perJob, c.PerJob), append(r.upTo, total)
		r.mean += c.Weight * float64(c.PerJob)
	}
	r.only = slices.IndexFunc(s.Tasks.Classes, func(c model.Class) bool { return c.Weight == total })
	return r
}

// condensed returns the classes with as few tasks to draw as the statistic allows. A wait needs every task.
func condensed(s model.System, stat model.Statistic) []model.Class {
	classes := slices.Clone(s.Tasks.Classes)
	if condense := runnerOf(s).condense; condense != nil && !stat.Wait {
		for i, c := range classes {
			if c.Weight > 0 { // A class without weight is staged, task by task.
				classes[i] = condense(s, c)
			}
		}
	}
	return classes
}

// stage feeds one kernel with jobs and their tasks.
type stage struct {
	*recipe
	kernel kernel.Kernel
	source dist.Source
	tasks  []float64
	waits  []float64 // of the tasks of the last run, if they are timed
	rare   *rareJob  // nil unless an event's job is on its way

	// In a pipeline:
	waiting []kernel.Job // those that the stage before has finished, some of them in the future
	clock   float64      // the last arrival
	out     []kernel.Job
}

// run draws the jobs' tasks and passes them to the kernel.
func (s *stage) run(jobs []kernel.Job, until float64) ([]kernel.Job, bool) {
	n := s.draw(jobs)
	if s.waits = s.waits[:0]; n == len(jobs) {
		return s.kernel.Run(s.batch(jobs, until))
	}
	s.out = s.out[:0]
	for ; len(jobs) > 0; n = s.draw(jobs) {
		b := s.batch(jobs[:n], until)
		if jobs = jobs[n:]; len(jobs) > 0 {
			b.Until = jobs[0].Arrival
		}
		done, ok := s.kernel.Run(b)
		if !ok {
			return nil, false
		}
		s.out = append(s.out, done...)
	}
	return s.out, true
}

// batch joins jobs to the tasks that were drawn for them.
func (s *stage) batch(jobs []kernel.Job, until float64) kernel.Batch {
	b := kernel.Batch{Jobs: jobs, Tasks: s.tasks, Until: until}
	if s.timed {
		b.Waits = grow(&s.waits, len(s.tasks))
	}
	return b
}

// draw fills s.tasks for as many of the jobs as make a batch, and returns how many that is.
func (s *stage) draw(jobs []kernel.Job) int {
	s.tasks = s.tasks[:0]
	if s.only >= 0 && s.rare == nil {
		m := s.perJob[s.only]
		jobs = jobs[:min(len(jobs), kernel.BatchTasks/m+1)]
		for i := range jobs {
			jobs[i].Tasks, jobs[i].Class = int32(m), int32(s.only)
		}
		s.samplers[s.only].Fill(grow(&s.tasks, len(jobs)*m), &s.source)
		return len(jobs)
	}
	if len(s.perJob) == 0 && s.rare == nil {
		return s.drawAllBranches(jobs[:min(len(jobs), kernel.BatchTasks/len(s.samplers)+1)])
	}
	for i := range jobs {
		if len(s.tasks) > 2*kernel.BatchTasks {
			return i
		}
		switch j := &jobs[i]; {
		case j.Rare && s.rare != nil:
			s.drawRare(j)
		case len(s.perJob) == 0:
			s.drawBranches(j)
		case s.system.InheritsClass:
			s.drawClass(j, int(j.Kept))
		default:
			s.drawClass(j, sort.SearchFloat64s(s.upTo[:len(s.upTo)-1], s.source.Float64()))
		}
	}
	return len(jobs)
}

// drawAllBranches draws branch by branch, which is quicker than job by job.
func (s *stage) drawAllBranches(jobs []kernel.Job) int {
	n := len(s.samplers)
	room := grow(&s.tasks, len(jobs)*(n+1))
	tasks, own := room[:len(jobs)*n], room[len(jobs)*n:]
	for branch, sampler := range s.samplers {
		sampler.Fill(own, &s.source)
		for i, task := range own {
			tasks[i*n+branch] = task
		}
	}
	for i := range jobs {
		jobs[i].Tasks, jobs[i].Class = int32(n), 0
	}
	s.tasks = tasks
	return len(jobs)
}

func (s *stage) drawBranches(j *kernel.Job) {
	j.Tasks, j.Class = int32(len(s.samplers)), 0
	for _, branch := range s.samplers {
		s.tasks = append(s.tasks, branch.Draw(&s.source))
	}
}

func (s *stage) drawClass(j *kernel.Job, class int) {
	if j.Tasks, j.Class = int32(s.perJob[class]), int32(class); len(s.perJob) > 1 {
		j.Kept = uint16(class)
	}
	s.samplers[class].Fill(grow(&s.tasks, s.perJob[class]), &s.source)
}

func (s *stage) drawRare(j *kernel.Job) {
	long := len(s.tasks)
	if len(s.perJob) == 0 {
		s.drawBranches(j)
		long += s.rare.part
	} else {
		s.drawClass(j, s.rare.part)
		d := s.system.Tasks.Classes[s.rare.part].Duration
		for i := long; i < len(s.tasks); i++ {
			if s.tasks[i] > s.rare.long {
				s.tasks[i] = dist.Below(d, s.rare.long).InvTail(s.source.Float64())
			}
		}
		long += s.source.IntN(int(j.Tasks))
	}
	s.tasks[long], s.rare = s.rare.long, nil
}

// grow lengthens a slice by n, and returns the new part.
func grow(times *[]float64, n int) []float64 {
	from := len(*times)
	*times = slices.Grow(*times, n)[:from+n]
	return (*times)[from:]
}

// admit takes jobs that the stage before has finished, and appends to dst those
// that arrive by until. Jobs can overtake each other, so they are put in order.
func (s *stage) admit(dst, finished []kernel.Job, until float64) []kernel.Job {
	s.waiting = append(s.waiting, finished...)
	dst = dst[:0]
	rest := s.waiting[:0]
	for _, j := range s.waiting {
		if j.Done <= until {
			dst = append(dst, j)
		} else {
			rest = append(rest, j)
		}
	}
	s.waiting = rest
	sortByEnd(dst)
	for i := range dst {
		j := &dst[i]
		s.clock = max(s.clock, j.Done) // A window can release a job late.
		j.Earlier, j.Arrival = j.Earlier+j.Done-j.Arrival, s.clock
	}
	return dst
}

// sortByEnd is an insertion sort, since a job seldom overtakes more than a few. Where many do, it hands over to a general one.
func sortByEnd(jobs []kernel.Job) {
	const movesPerJob = 12
	moves := movesPerJob * len(jobs)
	for i := 1; i < len(jobs); i++ {
		if jobs[i-1].Done <= jobs[i].Done {
			continue
		}
		j, at := jobs[i], i
		for ; at > 0 && jobs[at-1].Done > j.Done; at-- {
			jobs[at] = jobs[at-1]
		}
		if jobs[at], moves = j, moves-(i-at); moves < 0 {
			slices.SortFunc(jobs, func(a, b kernel.Job) int {
				return cmp.Or(cmp.Compare(a.Done, b.Done), cmp.Compare(a.Arrival, b.Arrival))
			})
			return
		}
	}
}

func (s *stage) shift(by float64) {
	s.kernel.Shift(by)
	s.clock = max(s.clock-by, 0)
	kernel.ShiftJobs(s.waiting, by)
}
