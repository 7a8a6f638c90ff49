package sim

import (
	"math"
	"slices"

	"forkjoin.dev/forkjoin/internal/engine/kernel"
)

// tally is what one stream has measured.
type tally struct {
	times histogram // the jobs' sojourns, or their tasks' waits
	sum   float64   // of those
	// The number of jobs, and the sums of two of their figures.
	jobs, sojourns, dispersion float64

	classes   []histogram // only for several classes, in a single stage
	classSums []float64
	stageSums []float64 // only for a pipeline
	stageJobs []float64
	levels    []histogram // only with a control queue
	levelSums []float64
	idle      float64   // the control queue's
	batch     []float64 // scratch
}

func newTally(scale float64, recipes []*recipe) *tally {
	stages, classes := len(recipes), len(recipes[0].perJob)
	t := &tally{times: newHistogram(scale, fineBits)}
	if stages > 1 {
		t.stageSums, t.stageJobs = make([]float64, stages), make([]float64, stages)
	} else if classes > 1 {
		t.classSums = make([]float64, classes)
		for range classes {
			t.classes = append(t.classes, newHistogram(scale, coarseBits))
		}
	}
	return t
}

func (t *tally) reset() {
	t.times.reset()
	t.sum, t.jobs, t.sojourns, t.dispersion, t.idle = 0, 0, 0, 0, 0
	for _, histograms := range [][]histogram{t.classes, t.levels} {
		for i := range histograms {
			histograms[i].reset()
		}
	}
	for _, sums := range [][]float64{t.classSums, t.levelSums, t.stageSums, t.stageJobs} {
		clear(sums)
	}
}

func (t *tally) addSojourns(jobs []kernel.Job) {
	if len(jobs) == 0 {
		return
	}
	t.batch = slices.Grow(t.batch[:0], len(jobs))[:len(jobs)]
	batch, least, greatest := t.batch, uint64(math.MaxUint64), uint64(0)
	var sum, dispersion float64
	for i := range jobs {
		x := sojournOf(&jobs[i])
		batch[i], sum, dispersion = x, sum+x, dispersion+jobs[i].Dispersion
		least, greatest = min(least, math.Float64bits(x)), max(greatest, math.Float64bits(x))
	}
	t.times.addWithin(batch, math.Float64frombits(least), math.Float64frombits(greatest))
	t.sum, t.jobs, t.sojourns, t.dispersion = t.sum+sum, t.jobs+float64(len(jobs)), t.sojourns+sum, t.dispersion+dispersion
	if t.levels != nil || t.classes != nil {
		for i, sojourn := range t.batch {
			t.addByKind(&jobs[i], sojourn)
		}
	}
}

// addWaits takes the jobs that arrived, the waits of each one's tasks in turn, and the jobs that ended meanwhile.
func (t *tally) addWaits(arrived []kernel.Job, waits []float64, ended []kernel.Job) {
	t.sum, t.jobs = t.sum+t.times.addAll(waits), t.jobs+float64(len(arrived))
	for i := range ended {
		t.sojourns, t.dispersion = t.sojourns+sojournOf(&ended[i]), t.dispersion+ended[i].Dispersion
	}
	if t.levels == nil && t.classes == nil {
		return
	}
	for i := range arrived {
		j := &arrived[i]
		for _, wait := range waits[:j.Tasks] {
			t.addByKind(j, wait)
		}
		waits = waits[j.Tasks:]
	}
}

// sojournOf drops the sign, since rounding can leave a zero negative.
func sojournOf(j *kernel.Job) float64 { return math.Abs(j.Done - j.Arrival + j.Earlier) }

func (t *tally) addByKind(j *kernel.Job, time float64) {
	if t.levels != nil {
		t.levels[j.Level].add(time)
		t.levelSums[j.Level] += time
	}
	if t.classes != nil {
		t.classes[j.Class].add(time)
		t.classSums[j.Class] += time
	}
}

func (t *tally) addStage(stage int, jobs []kernel.Job) {
	for i := range jobs {
		t.stageSums[stage] += jobs[i].Done - jobs[i].Arrival
	}
	t.stageJobs[stage] += float64(len(jobs))
}

func jobsOf(t *tally) float64 { return t.jobs }
