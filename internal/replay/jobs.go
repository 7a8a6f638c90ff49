package replay

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"forkjoin.dev/forkjoin/internal/engine/kernel"
	"forkjoin.dev/forkjoin/internal/record"
	"forkjoin.dev/forkjoin/pkg/dist"
	"forkjoin.dev/forkjoin/pkg/model"
)

// recipe says how a plan changes a record's tasks.
type recipe struct {
	system model.System
	// perJob is the mean number of tasks in a job, as they run.
	perJob float64

	// Declared tasks are drawn from the system's classes, which the model has cut, copied and delayed already.
	samplers []*dist.Sampler
	upTo     []float64 // the classes' cumulative weights
	work     float64   // of a job, as declared

	// Recorded tasks are cut into so many, if that is not 0, and then copied and delayed.
	cut, copies                  int
	overhead, correlation, delay float64
}

func (p *Replayer) tasksFor(s model.System) *recipe {
	r := &recipe{system: s, perJob: s.Tasks.MeanPerJob(), work: p.tasks.MeanWork()}
	if !p.record.HasTasks() {
		total := 0.0
		for _, c := range s.Tasks.Classes {
			total += c.Weight
			r.samplers, r.upTo = append(r.samplers, p.samplers.For(c.Duration)), append(r.upTo, total)
		}
		return r
	}
	width := max(p.record.Widest, s.Tasks.Widest())
	if p.tasks.Divisible && s.Plan.TasksPerJob > 0 {
		r.cut, r.overhead, width = s.Plan.TasksPerJob, p.tasks.Overhead, s.Plan.TasksPerJob
	} else {
		r.perJob = floats.Sum(p.record.Tasks) / floats.Sum(p.record.Jobs)
	}
	if r.correlation = p.tasks.ReplicaCorrelation; r.correlation < 1 {
		r.copies = s.Plan.Replicas
	}
	// The model knows which plans pay the dispatch delay: see what it adds to a task of one second.
	unit, plan := model.Alike(width, dist.Deterministic{Value: 1}), s.Plan
	unit.DispatchDelay, plan.TasksPerJob = p.tasks.DispatchDelay, 0
	if systems, err := model.Systems(model.Workload{Arrivals: s.Arrivals, Tasks: unit}, plan); err == nil {
		r.system, r.delay = systems[0], systems[0].Tasks.Classes[0].Duration.Mean()-1
	}
	return r
}

// unchanged reports whether the tasks run as they were recorded.
func (r *recipe) unchanged() bool {
	return r.samplers == nil && r.cut == 0 && r.copies < 2 && r.delay == 0
}

func (r *recipe) newKernel(source dist.Source) kernel.Metered {
	return kernel.Plain(r.system.Plan.Layout)(r.system, source.Split())
}

// jobs hands a draw's jobs to a kernel. A copy of it hands out the same tasks again.
type jobs struct {
	*record.Draw
	*recipe
	source dist.Source
	// ran is the sum of the tasks handed out, and recorded the same before the plan changed them.
	ran, recorded float64
}

func (r *recipe) of(d *record.Draw, source dist.Source) *jobs {
	return &jobs{Draw: d, recipe: r, source: source}
}

// fill puts the jobs from next on into the batch, and returns the job after them.
// It notes the class of each and, unless longest is nil, its longest task.
func (s *jobs) fill(b *kernel.Batch, next int, longest []float64, classes []uint8) int {
	b.Jobs, b.Tasks, b.Until = b.Jobs[:0], b.Tasks[:0], math.Inf(1)
	from, unchanged := next, s.unchanged()
	for tasks := 0; next < len(s.Arrivals) && tasks < kernel.BatchTasks; next++ {
		var n int
		if unchanged {
			n = int(s.First[next+1] - s.First[next])
		} else {
			b.Tasks, classes[next] = s.appendTasks(b.Tasks, next)
			n = len(b.Tasks) - tasks
		}
		// Field by field, since copying a whole job in stalls the processor.
		b.Jobs = append(b.Jobs, kernel.Job{})
		j := &b.Jobs[len(b.Jobs)-1]
		j.Arrival, j.Tasks, j.Class, tasks = s.Arrivals[next], int32(n), int32(next), tasks+n
	}
	if unchanged {
		b.Tasks = append(b.Tasks, s.Tasks[s.First[from]:s.First[next]]...)
	}
	if s.ran += floats.Sum(b.Tasks); s.samplers == nil {
		s.recorded += floats.Sum(s.Tasks[s.First[from]:s.First[next]])
	}
	if s.Class != nil {
		copy(classes[from:], s.Class[from:next])
	}
	for i, rest := 0, b.Tasks; longest != nil && i < len(b.Jobs); i++ {
		longest[from+i], rest = kernel.Longest(rest[:b.Jobs[i].Tasks]), rest[b.Jobs[i].Tasks:]
	}
	if next < len(s.Arrivals) {
		b.Until = s.Arrivals[next]
	}
	return next
}

// appendTasks adds a job's tasks as they run. Jobs must be asked for in order.
func (s *jobs) appendTasks(tasks []float64, job int) (_ []float64, declaredClass uint8) {
	if s.samplers != nil {
		tasks, class := s.appendDeclared(tasks)
		return tasks, uint8(class)
	}
	return s.appendRecorded(tasks, job), 0
}

func (s *jobs) appendDeclared(tasks []float64) (_ []float64, class int) {
	if len(s.upTo) > 1 {
		class = sort.SearchFloat64s(s.upTo[:len(s.upTo)-1], s.source.Float64())
	}
	first, n := len(tasks), s.system.Tasks.Classes[class].PerJob
	tasks = slices.Grow(tasks, n)[:first+n]
	s.samplers[class].Fill(tasks[first:], &s.source)
	s.recorded += s.work
	return tasks, class
}

func (s *jobs) appendRecorded(tasks []float64, job int) []float64 {
	own, first := s.TasksOf(job), len(tasks)
	if s.cut > 0 && s.cut != len(own) {
		tasks = s.appendCut(tasks, own)
	} else {
		tasks = append(tasks, own...)
	}
	if s.copies < 2 && s.delay == 0 {
		return tasks
	}
	share := float64(len(own)) / float64(len(tasks)-first)
	for i := first; i < len(tasks); i++ {
		if s.copies > 1 && s.source.Float64() >= s.correlation {
			for range s.copies - 1 {
				tasks[i] = min(tasks[i], s.overhead+max(s.similarTask(job, (i-first)%len(own))-s.overhead, 0)*share)
			}
		}
		tasks[i] += s.delay
	}
	return tasks
}

// appendCut shares a job's work among s.cut tasks, in the proportions of its own. Each pays the overhead.
func (s *jobs) appendCut(tasks, own []float64) []float64 {
	first, work, pattern := len(tasks), 0.0, 0.0
	for _, task := range own {
		work += max(task-s.overhead, 0)
	}
	for len(tasks)-first < s.cut {
		for _, task := range own[:min(len(own), s.cut-(len(tasks)-first))] {
			part := max(task-s.overhead, 0)
			tasks, pattern = append(tasks, part), pattern+part
		}
	}
	scale, shift := 0.0, s.overhead+work/float64(s.cut)
	if pattern > 0 {
		scale, shift = work/pattern, s.overhead
	}
	for i := first; i < len(tasks); i++ {
		tasks[i] = shift + scale*tasks[i]
	}
	return tasks
}

// A copy of a task takes as long as another task of its job, if that has siblingTasks, or else of a job
// of its class within nearJobs. Taking it from further off would let copies escape a slow spell.
const siblingTasks, nearJobs = 4, 16

func (s *jobs) similarTask(job, task int) float64 {
	own := s.TasksOf(job)
	if len(own) >= siblingTasks {
		return own[(task+1+s.source.IntN(len(own)-1))%len(own)]
	}
	for range nearJobs {
		other := job - nearJobs + s.source.IntN(2*nearJobs+1)
		if other != job && other >= 0 && other < len(s.Arrivals) && (s.Class == nil || s.Class[other] == s.Class[job]) {
			tasks := s.TasksOf(other)
			return tasks[s.source.IntN(len(tasks))]
		}
	}
	return own[task]
}
