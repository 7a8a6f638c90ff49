package sim

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"forkjoin.dev/forkjoin/internal/words/figure"
	"forkjoin.dev/forkjoin/pkg/model"
)

// A cluster is a group of late jobs that one high backlog caused. These say how far a run of few clusters is trusted.
// More trust gives intervals that miss the truth on the low side, and so too few workers. Less costs time, or a worker.
// TestIntervalsHoldTheTruth measures them.
const (
	// trustedClusters make a plain estimate sound enough to overrule the reweighted one.
	trustedClusters = 100
	// Below fewestClusters, a run's own spread says nothing.
	fewestClusters = 4
	// widening, over the root of the clusters, is the share by which the upper margin grows.
	widening = 1.5
)

// Interval is an estimate with its 95% confidence interval.
type Interval struct {
	Value, Low, High float64
}

// HalfWidth returns half the interval's width, as a share of the estimate.
func (i Interval) HalfWidth() float64 {
	if i.High == i.Low {
		return 0 // Also for a wait that is surely 0.
	}
	return (i.High - i.Low) / (2 * i.Value)
}

// sample is what all streams have measured. Streams are independent, so the
// differences between them hold all the correlation between successive jobs.
type sample struct {
	streams  []*tally
	all      histogram
	jobs     float64
	schedule schedule
	student  float64
	staged   []*episodes

	// With a control queue:
	levels    []histogram
	levelSums []float64
}

func newSample(streams []*tally, s schedule) *sample {
	student := distuv.StudentsT{Sigma: 1, Nu: float64(len(streams) - 1)}.Quantile(0.975)
	return &sample{streams: streams, all: newHistogram(s.scale, fineBits), schedule: s, student: student}
}

func (s *sample) refresh() {
	s.all.reset()
	s.jobs = 0
	clear(s.levelSums)
	for level := range s.levels {
		s.levels[level].reset()
	}
	for _, t := range s.streams {
		s.all.merge(&t.times)
		s.jobs += t.jobs
		for level := range s.levels {
			s.levels[level].merge(&t.levels[level])
			s.levelSums[level] += t.levelSums[level]
		}
	}
}

// average returns the mean, over the times measured, of a sum that each stream keeps, and its standard error.
func (s *sample) average(sum func(*tally) float64) (mean, stderr float64) {
	sums, total := make([]float64, len(s.streams)), float64(s.all.total)
	for i, t := range s.streams {
		sums[i] = sum(t)
		mean += sums[i] / total
	}
	for i, t := range s.streams {
		stderr = math.Hypot(stderr, sums[i]-mean*float64(t.times.total))
	}
	n := float64(len(sums))
	return mean, stderr * math.Sqrt(n/(n-1)) / total
}

func (s *sample) interval(stat model.Statistic) Interval {
	i := s.sharpest(stat)
	i.High = max(i.High, tidy(i.High*s.schedule.unseen(i.Value, s.jobs, stat.Mean)))
	return s.mixed().with(i, stat)
}

// sharpest prefers the reweighted estimate. The plain one wins where reweighting gains
// nothing, or where a run long enough to be trusted contradicts it.
func (s *sample) sharpest(stat model.Statistic) Interval {
	plain := s.plain(stat)
	st, ok := s.strata()
	if !ok {
		return plain
	}
	better := s.reweighted(stat, st)
	if plain.Low == 0 || !(better.Value > 0) {
		return plain // Most tasks do not wait, so the backlog does not decide.
	}
	trusted := s.clusters(s.schedule.miss) > trustedClusters
	contradicts := math.Abs(math.Log(better.Value/plain.Value)) > 2*plain.HalfWidth()
	if trusted && (plain.HalfWidth() < better.HalfWidth() || contradicts) {
		return plain
	}
	return better
}

// clusters returns about how many independent groups of late jobs the run has seen.
func (s *sample) clusters(miss float64) float64 {
	return s.jobs * miss / s.schedule.cluster
}

// short reports whether the run is too short to show its own spread, or has by chance had too few high backlogs.
func (s *sample) short() bool {
	total, miss := s.jobs, s.schedule.miss
	st, ok := s.strata()
	if st.extended {
		return total*miss < soundAbove
	}
	if total < s.schedule.sound(len(s.streams)) {
		return true
	}
	return s.schedule.control != nil && s.clusters(miss) <= trustedClusters && (!ok || s.reach(st) > miss)
}

func (s *sample) plain(stat model.Statistic) Interval {
	if !stat.Mean {
		return s.quantile(stat.Miss())
	}
	mean, stderr := s.average(func(t *tally) float64 { return t.sum })
	if mean == 0 {
		return Interval{}
	}
	// A run that has missed the rare long waits looks both fast and steady, so the interval leans upward.
	spread := s.student * stderr / mean
	return s.widen(Interval{Value: mean, Low: mean / (1 + spread), High: mean * (1 + spread + 4*spread*spread)}, meanAsMiss)
}

// quantile is Woodruff's interval: one for the share of late jobs, mapped through the
// quantile function. That share is skewed, so its interval is a gamma's, by Wilson and Hilferty.
func (s *sample) quantile(miss float64) Interval {
	bin, part := s.all.locate(miss)
	_, stderr := s.average(func(t *tally) float64 { return t.times.aboveOnce(bin, part) })
	r := max(stderr, math.Sqrt(miss*(1-miss)/s.jobs)) / miss
	share := func(t float64) float64 { return miss * math.Pow(max(1-r*r/9+t*r/3, 0), 3) }
	low, _ := s.all.locate(min(share(s.student), 1))
	high, _ := s.all.locate(share(-s.student))
	return s.widen(Interval{Value: s.all.quantile(miss), Low: s.all.edge(low), High: s.all.edge(high + 1)}, miss)
}

// widen raises the upper end for a run with few clusters. If it has missed the longest waits, its spread is too small as well.
// With very few, it takes the spread that theory expects of an exponential tail.
func (s *sample) widen(i Interval, miss float64) Interval {
	clusters := s.clusters(miss)
	i.High += (i.High - i.Value) * widening / math.Sqrt(max(clusters, fewestClusters))
	if clusters < fewestClusters {
		i.High = max(i.High, i.Value*(1+s.student*math.Sqrt(2/clusters)/max(-math.Log(miss), 1)))
	}
	return Interval{Value: tidy(i.Value), Low: tidy(i.Low), High: tidy(i.High)}
}

// tidy drops the digits that only the clock's rounding gave.
func tidy(x float64) float64 { return figure.Round(x, 9) }

// classes returns the statistic of each class, or NaN where it has too few jobs.
func (s *sample) classes(stat model.Statistic) []float64 {
	var figures []float64
	for class := range s.streams[0].classes {
		usual := newHistogram(s.schedule.scale, coarseBits)
		m := mixture{s, &usual, func(t *tally) *histogram { return &t.classes[class] }}
		for _, t := range s.streams {
			usual.merge(m.pick(t))
		}
		switch total := float64(usual.total); {
		case stat.Mean && total >= fewestAbove:
			sum := s.total(func(t *tally) float64 { return t.classSums[class] })
			figures = append(figures, sum/m.count()+s.schedule.rare.addedMean(s.jobs, middle))
		case !stat.Mean && total*stat.Miss() >= fewestAbove:
			own := tidy(usual.quantile(stat.Miss()))
			figures = append(figures, m.with(Interval{own, own, own}, stat).Value)
		default:
			figures = append(figures, math.NaN())
		}
	}
	return figures
}

func (s *sample) stageMeans() []float64 {
	var means []float64
	for stage := range s.streams[0].stageSums {
		means = append(means, s.ratio(func(t *tally) float64 { return t.stageSums[stage] }, func(t *tally) float64 { return t.stageJobs[stage] }))
	}
	return means
}
