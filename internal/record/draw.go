package record

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"forkjoin.dev/forkjoin/pkg/dist"
	"forkjoin.dev/forkjoin/pkg/model"
)

// These choose how tasks are drawn. TestASampleGivesTheAdviceOfTheWholeRecord measures what the quicker way costs.
const (
	// maxSortedTasks is the most tasks that are drawn whole and sorted by start. That takes 44 bytes and 0.05µs a task.
	maxSortedTasks = 1 << 20
	// mostOfStep is the share of a step's tasks from which drawing them all pays.
	mostOfStep = 0.5
	// shortTask is the share of a step that the task behind a typical second of work may take.
	shortTask = 0.1
)

// Draw is one set of jobs that agrees with the record, in order of arrival.
type Draw struct {
	Arrivals []float64
	// The tasks of job j are Tasks[First[j]:First[j+1]]. There are none if the record has none.
	First []int32
	Tasks []float64
	// Class holds each job's index in Record.Classes. It is nil if the record has no tasks or no classes.
	Class []uint8
	// The jobs of the record's step i are those from Steps[i] up to Steps[i+1].
	Steps []int32
	// Length is the time on the draw's clock at which it wraps around.
	Length float64
}

// TasksOf returns the durations of a job's tasks.
func (d *Draw) TasksOf(job int) []float64 { return d.Tasks[d.First[job]:d.First[job+1]] }

// Stretched returns the same jobs, on a clock whose times are longer by a factor.
func (d *Draw) Stretched(factor float64) *Draw {
	s := *d
	s.Arrivals, s.Length = floats.ScaleTo(make([]float64, len(d.Arrivals)), factor, d.Arrivals), factor*d.Length
	return &s
}

// Selection says which of a record's jobs to draw.
type Selection struct {
	// Spans are the steps to draw, in order. They do not overlap.
	Spans []Span
	// Share, at most 1, shortens each step to a slice of this length, with the jobs that arrive in it.
	Share float64
	// Factor multiplies the traffic: more jobs, or fewer, at the same times.
	Factor float64
}

// IsWhole reports whether the selection has all of the record's time.
func (r *Record) IsWhole(s Selection) bool {
	return s.Share == 1 && len(s.Spans) == 1 && s.Spans[0] == Span{0, len(r.Jobs)}
}

// Drawer draws one version of a record, and keeps what its draws share. It is not safe for concurrent use.
type Drawer struct {
	record *Record
	seed   uint64
	sorted []tape
}

// Drawer returns the version of the record that the seed picks.
func (r *Record) Drawer(seed uint64) *Drawer { return &Drawer{record: r, seed: seed} }

// Draw returns the selected jobs. The same seed and selection give the same jobs. They must not be changed.
func (w *Drawer) Draw(s Selection) *Draw {
	r := w.record
	if r.trace != nil && s.Factor == 1 && r.IsWhole(s) {
		return r.trace
	}
	d, tapes := r.emptyDraw(s), w.tapes(s)
	seeds, next := newStepSeeds(w.seed+1), 0
	var scratch dealer
	for _, span := range s.Spans {
		// The time between spans passes idle, so that one does not inherit the other's backlog.
		d.Length += min(float64(span.First-next), float64(span.End-span.First)) * r.Step
		for ; next < span.End; next++ {
			if next >= span.First {
				if r.Jobs[next] > 0 {
					source := seeds.next(r.Jobs[next], 0)
					scratch.appendStep(r, d, next, s, tapes, &source)
				}
				d.Length += r.Step * s.Share
			}
			d.Steps[next+1] = int32(len(d.Arrivals))
		}
	}
	for ; next < len(r.Jobs); next++ {
		d.Steps[next+1] = int32(len(d.Arrivals))
	}
	return d
}

// emptyDraw has room for a little more than the selection is expected to hold.
func (r *Record) emptyDraw(s Selection) *Draw {
	room := func(series []float64) int {
		total := 0.0
		for _, span := range s.Spans {
			total += floats.Sum(series[span.First:span.End])
		}
		return int(1.02*total*s.Share*s.Factor) + 64
	}
	d := &Draw{Arrivals: make([]float64, 0, room(r.Jobs)), Steps: make([]int32, len(r.Jobs)+1)}
	if r.HasTasks() {
		d.First, d.Tasks = make([]int32, 1, room(r.Jobs)), make([]float64, 0, room(r.Tasks))
	}
	return d
}

func (w *Drawer) tapes(s Selection) []tape {
	r, total := w.record, 0.0
	for _, st := range r.streams {
		total += st.ended[len(r.Jobs)]
	}
	// Tasks far shorter than a step end in about the order in which they start, so a small sample need not draw them all.
	short := floats.Sum(r.Squares) < shortTask*r.Step*floats.Sum(r.Work)
	sorts := total <= maxSortedTasks && (s.Share >= mostOfStep || !short)
	if sorts && w.sorted != nil {
		return w.sorted
	}
	tapes := make([]tape, len(r.streams))
	for i, st := range r.streams {
		if seed := uint64(mix(w.seed, uint64(i))); sorts {
			tapes[i], w.sorted = st.newSortedTape(r.Step, seed), tapes
		} else {
			// Drawing a step whole pays only if most of it is used, and fits in memory.
			whole := s.Share >= mostOfStep && total <= maxSortedTasks/8*float64(len(r.Jobs))
			tapes[i] = &lazyTape{cell: st.newCell(), source: dist.Source(seed), whole: whole}
		}
	}
	return tapes
}

// dealer is the scratch space for dealing one step's tasks to its jobs.
type dealer struct {
	classes []uint8
	hands   []hand
}

// hand deals the tasks of one stream.
type hand struct {
	// weights holds each job's share of the step's tasks, and dealt the sum of those that have had theirs.
	weights []float64
	next    int
	dealt   float64
	// more is the jobs drawn over the jobs counted.
	more float64
}

func (s *dealer) appendStep(r *Record, d *Draw, i int, selection Selection, tapes []tape, source *dist.Source) {
	if r.trace != nil {
		r.appendTraced(d, i, selection, source)
		return
	}
	length, uneven := r.Step*selection.Share, r.crowds[i]
	if len(r.streams) == 0 {
		d.scatter(selection.count(r.Jobs[i], source), length, uneven, source)
		return
	}
	s.classes, s.hands = s.classes[:0], slices.Grow(s.hands[:0], len(r.streams))[:len(r.streams)]
	for class, st := range r.streams {
		counted := st.arrived[i+1] - st.arrived[i]
		jobs := selection.count(counted, source)
		s.hands[class].prepare(jobs, counted, st.cv, source)
		for range jobs {
			s.classes = append(s.classes, uint8(class))
		}
	}
	if len(r.streams) > 1 {
		rand.New(source).Shuffle(len(s.classes), func(x, y int) { s.classes[x], s.classes[y] = s.classes[y], s.classes[x] })
		d.Class = append(d.Class, s.classes...)
	}
	d.scatter(len(s.classes), length, uneven, source)
	for _, class := range s.classes {
		rank, width := s.hands[class].deal(r.streams[class], i)
		d.Tasks = tapes[class].appendTo(d.Tasks, rank, width)
		d.First = append(d.First, int32(len(d.Tasks)))
	}
}

// count returns how many of a step's jobs the selection has. Leaving jobs out at random keeps random arrivals random.
func (s Selection) count(jobs float64, source *dist.Source) int {
	if s.Factor > 1 {
		jobs = float64(roundAtRandom(jobs*s.Factor, source))
	}
	if kept := s.Share * min(s.Factor, 1); kept < 1 && jobs > 0 {
		jobs = distuv.Binomial{N: jobs, P: kept, Src: source}.Rand()
	}
	return int(jobs)
}

// roundAtRandom rounds up or down so that the mean is x.
func roundAtRandom(x float64, source *dist.Source) int { return int(x + source.Float64()) }

func (h *hand) prepare(jobs int, counted, cv float64, source *dist.Source) {
	*h = hand{weights: slices.Grow(h.weights[:0], jobs)[:jobs], more: float64(jobs) / counted}
	random, sigma := rand.New(source), math.Sqrt(math.Log1p(cv*cv))
	for j := range h.weights {
		if h.weights[j] = 1; cv > 0 {
			h.weights[j] = math.Exp(sigma * random.NormFloat64())
		}
	}
	floats.Scale(1/floats.Sum(h.weights), h.weights)
}

// deal returns the rank of the next job's first task, and how many it has.
func (h *hand) deal(s *stream, step int) (rank, width int) {
	const rounding = 1e-4
	first, tasks := s.ranks[step]+rounding, s.ranks[step+1]-s.ranks[step]
	from := h.dealt
	h.dealt, h.next = h.dealt+h.weights[h.next], h.next+1
	rank = int(math.Floor(first + tasks*from))
	if s.width > 0 {
		return rank, s.width
	}
	// Every job has one task, and the weights share out the rest.
	rest := max(tasks*h.more-float64(len(h.weights)), 0)
	before := math.Floor(first + rest*from)
	width = 1 + int(math.Floor(first+rest*h.dealt)-before)
	if rest > 0 {
		rank = int(math.Floor(first + (before-math.Floor(first)+float64(h.next-1))/h.more))
	}
	return rank, min(width, model.MaxTasksPerJob)
}
