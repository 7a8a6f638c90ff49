package replay

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"forkjoin.dev/forkjoin/internal/record"
)

// These limits trade time for precision. TestASampleGivesTheAdviceOfTheWholeRecord measures what they cost.
const (
	// drawTasks is how many tasks a draw may have. A larger record is sampled.
	drawTasks = 1 << 18
	// Wide jobs get up to mostTasks, so that there are enough jobs for the percentile.
	mostTasks = 1 << 21
	// A rebuilt record is drawn as often as allDrawsTasks allows, within these limits.
	leastDraws, mostDraws, allDrawsTasks = 2, 5, 1 << 19
	// keptSamples is enough for the current plan's traffic and the recommendation's headroom.
	keptSamples = 2
)

// sample is the part of a record that is replayed, and its draws so far.
type sample struct {
	record.Selection
	mostJobs float64
	// periods are those that lie inside the selection.
	periods []record.Span
	draws   int
	drawn   []*record.Draw
	// plain, if set, is the sample of the record's own traffic. More or less traffic is its jobs in shorter or longer slices.
	plain *sample
}

// mostJobs returns how many jobs a draw may have, for a plan that runs so many tasks for each.
func (p *Replayer) mostJobs(factor, perJob float64) float64 {
	recorded := floats.Sum(p.record.Tasks) / floats.Sum(p.record.Jobs)
	// A trace is in memory already, and exact. Other amounts of its traffic need a copy.
	if p.record.IsTrace() && factor*perJob <= 2*recorded && (factor == 1 || factor*floats.Sum(p.record.Tasks) <= mostTasks) {
		return math.Inf(1)
	}
	// Rounding up to a power of two lets the cuts of a Divisible job share their samples.
	perJob = recorded * math.Exp2(math.Ceil(math.Log2(max(perJob/recorded, 1))-1e-9))
	enough := float64(busyJobs)
	// Where no draw could show the percentile, the model must pass too, and a larger draw would buy nothing.
	if toShow := lateJobsToShow / p.slo.Statistic.Miss(); !p.slo.Statistic.Mean && toShow <= max(mostTasks/perJob, busyJobs) {
		enough = 10 * toShow
	}
	return max(drawTasks/perJob, min(enough, mostTasks/perJob))
}

func (p *Replayer) sample(factor, perJob float64) *sample {
	r, most := p.record, p.mostJobs(factor, perJob)
	if factor*floats.Sum(r.Jobs) <= most {
		most = math.Inf(1)
	}
	for _, s := range p.samples {
		if s.Factor == factor && s.mostJobs == most {
			return s
		}
		if s.plain != nil && factor == 1 && s.plain.mostJobs == most {
			return s.plain
		}
	}
	s := &sample{Selection: record.Selection{Spans: []record.Span{{End: len(r.Jobs)}}, Share: 1, Factor: factor}, mostJobs: most, periods: p.periods}
	if !math.IsInf(most, 1) && len(p.periods) > 1 {
		if p.focused == nil {
			p.focused = p.findFocus()
		}
		s.Spans, s.periods = p.focused.spans, p.focused.periods
	}
	jobs := 0.0
	for _, span := range s.Spans {
		jobs += factor * floats.Sum(r.Jobs[span.First:span.End])
	}
	s.Share = min(most/jobs, 1)
	if s.draws = p.drawsOf(jobs * s.Share); r.IsTrace() && s.Share == 1 && factor == 1 {
		s.draws = 1
	}
	if s.Share < 1 && factor != 1 && jobs/factor > most && !r.IsTrace() {
		s.plain = p.sample(1, perJob)
	}
	p.samples = slices.Insert(p.samples[:min(len(p.samples), keptSamples-1)], 0, s)
	return s
}

// drawsOf returns how often so many jobs are drawn.
func (p *Replayer) drawsOf(jobs float64) int {
	tasks := jobs * floats.Sum(p.record.Tasks) / floats.Sum(p.record.Jobs)
	return int(min(max(allDrawsTasks/tasks, leastDraws), mostDraws))
}

func (p *Replayer) drawer(i int) *record.Drawer {
	if i == len(p.drawers) {
		p.drawers = append(p.drawers, p.record.Drawer(uint64(p.source(i))))
	}
	return p.drawers[i]
}

func (p *Replayer) draw(s *sample, i int) *record.Draw {
	switch {
	case i < len(s.drawn):
	case s.plain != nil:
		s.drawn = append(s.drawn, p.draw(s.plain, i).Stretched(s.Share/s.plain.Share))
	default:
		s.drawn = append(s.drawn, p.drawer(i).Draw(s.Selection))
	}
	return s.drawn[i]
}
