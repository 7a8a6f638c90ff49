package record

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"forkjoin.dev/forkjoin/pkg/dist"
)

// tape holds a stream's tasks in the order in which they are dealt. It wraps around: the last
// jobs, whose tasks had not ended, get those that started before the first job arrived.
type tape interface {
	// appendTo adds so many tasks, from a rank on.
	appendTo(tasks []float64, rank, n int) []float64
}

// sortedTape has every task drawn, in order of start.
type sortedTape []float64

func (t sortedTape) appendTo(tasks []float64, rank, n int) []float64 {
	for i := range n {
		tasks = append(tasks, t[wrap(rank+i, len(t))])
	}
	return tasks
}

func wrap(rank, length int) int {
	if rank < 0 || rank >= length {
		rank = (rank%length + length) % length
	}
	return rank
}

func (s *stream) newSortedTape(step float64, seed uint64) sortedTape {
	total := int(s.ended[len(s.kept)])
	tasks, durations, c := make([]timedTask, 0, total), make([]float64, 0, total), s.newCell()
	seeds := newStepSeeds(seed)
	for i, at := range s.kept {
		if c.load(i); c.tasks == 0 {
			continue
		}
		source := seeds.next(s.counts.Tasks[at], sumAt(s.counts, at))
		durations = c.appendAll(durations[:0], &source)
		for _, duration := range durations {
			tasks = append(tasks, timedTask{(float64(i)+source.Float64())*step - duration, duration})
		}
	}
	durations = durations[:len(tasks)]
	for i, t := range sortedByStart(tasks, float64(len(s.kept))*step) {
		durations[i] = t.duration
	}
	return durations
}

type timedTask struct{ start, duration float64 }

// sortedByStart deals the tasks into short spans from 0 to end, which leaves an insertion sort little to do.
// That is several times quicker than one sort of all.
func sortedByStart(tasks []timedTask, end float64) []timedTask {
	spans := len(tasks) + 1
	perSecond, next := float64(spans)/end, make([]int32, spans+1)
	spanOf := func(t timedTask) int { return min(max(int(t.start*perSecond), 0), spans-1) }
	for _, t := range tasks {
		next[spanOf(t)+1]++
	}
	for i := range spans {
		next[i+1] += next[i]
	}
	sorted := make([]timedTask, len(tasks))
	for _, t := range tasks {
		i := spanOf(t)
		sorted[next[i]] = t
		next[i]++
	}
	// A crowded span would make the insertion sort slow.
	const crowded = 16
	from := int32(0)
	for _, to := range next[:spans] {
		if to-from > crowded {
			slices.SortFunc(sorted[from:to], func(a, b timedTask) int { return cmp.Compare(a.start, b.start) })
		}
		from = to
	}
	for i := 1; i < len(sorted); i++ {
		for at := i; at > 0 && sorted[at].start < sorted[at-1].start; at-- {
			sorted[at], sorted[at-1] = sorted[at-1], sorted[at]
		}
	}
	return sorted
}

func sumAt(c *ClassCounts, at int) float64 {
	if c.Sum == nil {
		return 0
	}
	return c.Sum[at]
}

// stepSeeds seeds each step by what it holds, not by its place. So a step keeps its draws while the window slides.
type stepSeeds struct {
	seed uint64
	// seen tells apart the steps that hold the same.
	seen map[uint64]uint64
}

func newStepSeeds(seed uint64) stepSeeds { return stepSeeds{seed: seed, seen: map[uint64]uint64{}} }

func (s stepSeeds) next(count, sum float64) dist.Source {
	// The last bits of a difference between two large counters are rounding errors.
	key := uint64(math.Float32bits(float32(count)))<<32 | uint64(math.Float32bits(float32(sum))>>8)
	s.seen[key]++
	return mix(s.seed, key, s.seen[key])
}

// mix returns a source that depends on all the words.
func mix(words ...uint64) dist.Source {
	var source dist.Source
	for _, word := range words {
		source ^= dist.Source(word)
		source = source.Split()
	}
	return source
}

// lazyTape serves a record that is too large to draw whole. It draws the tasks of one step at
// a time, in order of their ends, which is near enough when tasks are so many.
type lazyTape struct {
	cell   *cell
	source dist.Source
	// whole draws all of a step's tasks, held to its sum. Otherwise each is drawn when it is asked for.
	whole bool
	// first and end are the ranks of the loaded step.
	first, end int
	tasks      []float64
}

func (t *lazyTape) appendTo(tasks []float64, rank, n int) []float64 {
	for i := range n {
		tasks = append(tasks, t.at(rank+i))
	}
	return tasks
}

func (t *lazyTape) at(rank int) float64 {
	ended := t.cell.ended
	if rank = wrap(rank, int(ended[len(ended)-1])); rank < t.first || rank >= t.end {
		i := sort.SearchFloat64s(ended, float64(rank)+0.5) - 1
		t.cell.load(i)
		t.first, t.end = int(ended[i]), int(ended[i+1])
		if t.whole {
			t.tasks = t.cell.appendAll(t.tasks[:0], &t.source)
			rand.New(&t.source).Shuffle(len(t.tasks), func(x, y int) { t.tasks[x], t.tasks[y] = t.tasks[y], t.tasks[x] })
		}
	}
	if t.whole {
		return t.tasks[rank-t.first]
	}
	return t.cell.drawOne(&t.source)
}
