package sim

import (
	"math"

	"forkjoin.dev/forkjoin/internal/engine/numeric"
	"forkjoin.dev/forkjoin/pkg/model"
)

// Lower values would make the reweighted interval too narrow. TestIntervalsHoldTheTruth measures them.
const (
	// How many streams must have reached a level for it to get a weight of its own, or to stand for all higher ones.
	fewestVisitors, anchorVisitors = 5, 10
	// reweightError allows for the levels' law being known only in the limit, and for the width of a bin.
	reweightError = 0.006
	// thinTop is the share by which the upper margin grows where the top level, which few streams have reached, holds the late jobs.
	thinTop = 0.5
	// maxLowShare is the most that the idle time may give level 0. Above it, that estimate's noise swamps the few jobs that are left.
	maxLowShare = 0.8
)

// strata says how the control queue's levels are used. Those above top are either
// pooled with it or, if extended, taken to be like it but for their longer wait.
type strata struct {
	top      int
	extended bool
}

func (s *sample) strata() (st strata, ok bool) {
	q := s.schedule.control
	if q == nil {
		return st, false
	}
	if anchor := min(s.highestLevel(anchorVisitors), q.levels-2); anchor >= q.lowestAnchor {
		return strata{top: anchor, extended: true}, true
	}
	st.top = s.highestLevel(fewestVisitors)
	return st, st.top >= 2
}

// highestLevel returns the level up to which every one has been reached by enough streams.
func (s *sample) highestLevel(enough int) int {
	for level := range s.levels {
		visitors := 0
		for _, t := range s.streams {
			if t.levels[level].total > 0 {
				visitors++
			}
		}
		if visitors < enough {
			return level - 1
		}
	}
	return len(s.levels) - 1
}

// reach returns the share of jobs at the top level or above.
func (s *sample) reach(st strata) float64 {
	return (1 - s.lowShare(nil)) * math.Pow(s.schedule.control.ratio, float64(st.top-1))
}

// reweighted estimates a statistic with the control queue's levels in their true proportions.
func (s *sample) reweighted(stat model.Statistic, st strata) Interval {
	var value, margin float64
	if stat.Mean {
		value, margin = s.jackknife(st, func(strata []stratum) float64 { return s.weightedMean(st, strata) })
	} else {
		value, margin = s.weightedQuantile(st, stat.Miss())
	}
	margin = math.Hypot(margin, reweightError*value)
	miss, upper := s.schedule.miss, margin
	if st.extended {
		miss = max(miss, s.reach(st), 16/s.clusters(1))
	} else {
		upper *= 1 + thinTop*min(s.reach(st)/miss, 1)
	}
	return s.widen(Interval{Value: value, Low: value / (1 + margin/value), High: value + upper}, miss)
}

// jackknife returns a figure and its 95% margin, from what it is without each stream.
func (s *sample) jackknife(st strata, figure func([]stratum) float64) (value, margin float64) {
	value, n := figure(s.gather(st, nil)), float64(len(s.streams))
	for _, without := range s.streams {
		margin = math.Hypot(margin, figure(s.gather(st, without))-value)
	}
	return value, s.student * margin * math.Sqrt((n-1)/n)
}

// lowShare returns the share of jobs at level 0. The stream without, if not nil, is left out, here and below.
func (s *sample) lowShare(without *tally) float64 {
	var low, all, jobs, idle float64
	for _, t := range s.streams {
		if t != without {
			low, all, jobs, idle = low+float64(t.levels[0].total), all+float64(t.times.total), jobs+t.jobs, idle+t.idle
		}
	}
	if q := s.schedule.control; q.idle > 0 && idle > 0 {
		// Level 0 is visited in proportion to the idle time, whose true share is known.
		if share := low / all * jobs / idle * q.idle; share <= maxLowShare {
			return share
		}
	}
	return low / all
}

// stratum is the jobs of one level, and the share of all jobs that they stand for.
type stratum struct {
	share, jobs, sum float64
	levels, without  []histogram
}

func (s *sample) gather(st strata, without *tally) []stratum {
	strata := make([]stratum, st.top+1)
	share, ratio := s.lowShare(without), s.schedule.control.ratio
	for level := range strata {
		into, end := &strata[level], level+1
		if into.share = share; level == st.top && !st.extended {
			into.share, end = share/(1-ratio), len(s.levels)
		}
		into.levels = s.levels[level:end]
		into.add(into.levels, s.levelSums[level:end], 1)
		if without != nil {
			into.without = without.levels[level:end]
			into.add(into.without, without.levelSums[level:end], -1)
		}
		if share *= ratio; level == 0 {
			share = (1 - strata[0].share) * (1 - ratio)
		}
	}
	return strata
}

func (st *stratum) add(levels []histogram, sums []float64, sign float64) {
	for i := range levels {
		st.jobs, st.sum = st.jobs+sign*float64(levels[i].total), st.sum+sign*sums[i]
	}
}

// late returns the share of all jobs that are in the stratum and above a position in a bin.
func (st *stratum) late(bin int, part float64) float64 {
	above := 0.0
	for i := range st.levels {
		if above += st.levels[i].above(bin, part); st.without != nil {
			above -= st.without[i].aboveOnce(bin, part)
		}
	}
	return st.share / st.jobs * above
}

// weightedQuantile returns the time that the share miss exceed, and its margin: that of the share, mapped through the quantile function.
func (s *sample) weightedQuantile(st strata, miss float64) (value, margin float64) {
	q, bins := s.schedule.control, s.levels[0]
	bins.least, bins.greatest = s.all.least, s.all.greatest
	// late returns the share of all jobs that are in the strata and above x.
	late := func(strata []stratum, x float64) (share float64) {
		if x >= bins.greatest {
			return 0
		}
		bin, part := bins.bin(bins.least), 1.0
		if x > bins.least {
			bin = bins.bin(x)
			part = max(1-(x-bins.edge(bin))/max(bins.edge(bin+1)-bins.edge(bin), math.SmallestNonzeroFloat64), 0)
		}
		for i := range strata {
			share += strata[i].late(bin, part)
		}
		return share
	}
	higher := 0
	if st.extended {
		higher = int(math.Log(miss/1000) / math.Log(q.ratio))
	}
	allLate := func(strata []stratum, x float64) float64 {
		share, weight := late(strata, x), 1.0
		for range higher {
			x, weight = x-q.width, weight*q.ratio
			share += weight * late(strata[st.top:], x)
		}
		return share
	}
	all := s.gather(st, nil)
	quantile := func(miss float64) float64 {
		return numeric.Crossing(func(x float64) float64 { return math.Log(allLate(all, x) / miss) }, bins.least, bins.greatest+float64(higher)*q.width)
	}
	value = quantile(miss)
	_, doubt := s.jackknife(st, func(strata []stratum) float64 { return allLate(strata, value) / miss })
	return value, (quantile(miss*math.Exp(-doubt)) - quantile(min(miss*math.Exp(doubt), 1))) / 2
}

func (s *sample) weightedMean(st strata, strata []stratum) (mean float64) {
	for _, level := range strata {
		mean += level.share * level.sum / level.jobs
	}
	if q, top := s.schedule.control, strata[st.top]; st.extended {
		mean += top.share * q.ratio / (1 - q.ratio) * (top.sum/top.jobs + q.width/(1-q.ratio))
	}
	return mean
}
