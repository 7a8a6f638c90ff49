package advisor

import (
	"math"
	"sort"

	"forkjoin.dev/forkjoin/internal/engine/layout"
	"forkjoin.dev/forkjoin/internal/engine/numeric"
	"forkjoin.dev/forkjoin/internal/engine/proof/queue"
	"forkjoin.dev/forkjoin/pkg/model"
)

// These say where a search starts. Poor values cost probes, and never pass a plan that fails. make bench measures them.
const (
	// leastSpare is the fewest sizes that a plan is taken to lie above saturation.
	leastSpare = 0.1
	// blindSpare is how many sizes above saturation to start, where no formula says.
	blindSpare = 12
	// A late job's own tasks are taken to need these shares of the floor, and its wait the rest of the SLO.
	// At a queue of its own, a task's wait behind one long task adds to that.
	ownShared, ownApart = 0.6, 0.8
)

// start returns the index at which a family would saturate, and the logarithm of how many sizes more are likely to meet the SLO.
func (j judge) start(f family, firstStable int) (saturation, spare float64) {
	saturation, spare = float64(firstStable)-1, math.Log(blindSpare)
	systems, err := model.Systems(j.workload, f.at(firstStable))
	if err != nil || !hasFormula(systems) || firstStable+1 >= len(f.all) {
		return saturation, spare
	}
	s, workers, step := systems[0], float64(f.all[firstStable]), float64(f.all[firstStable+1]-f.all[firstStable])
	busy := min(s.Utilization(), 1) * workers
	saturation = float64(firstStable) - max((workers-busy)/step, leastSpare)
	index := sort.SearchInts(f.all, int(math.Ceil(min(busy+j.spareWorkers(s)(busy), model.MaxWorkers))))
	return saturation, math.Log(max(float64(index)-0.5-saturation, leastSpare))
}

func hasFormula(systems []model.System) bool {
	return len(systems) == 1 && len(systems[0].Tasks.Classes) > 0
}

// likelyLimit returns roughly the utilization at which a plan stops meeting the SLO, or 0 if no formula says.
func (j judge) likelyLimit(systems []model.System) float64 {
	if !hasFormula(systems) {
		return 0
	}
	workers, spare := float64(systems[0].Plan.Parallelism), j.spareWorkers(systems[0])
	return numeric.Crossing(func(busy float64) float64 { return workers - busy - spare(busy) }, 0, workers) / workers
}

// spareWorkers says roughly how many workers beyond the busy ones meet the SLO, at any traffic. In heavy traffic, a wait
// is exponential, with Kingman's mean. The noise of the tasks counts once for each queue that they are spread over.
func (j judge) spareWorkers(s model.System) func(busy float64) float64 {
	task, perJob := queue.AnyTask(s.Tasks), s.Tasks.MeanPerJob()
	noise, depth := queue.RoughVariance(task)/(task.Mean()*task.Mean())/perJob, 1.0
	if !j.slo.Statistic.Mean {
		depth = -math.Log(j.slo.Statistic.Miss())
	}
	own, mostQueues := ownShared, 1.0
	if r := routing(s.Plan.Layout); r != layout.SharedTasks && r != layout.Gangs && s.Plan.Dispatch != model.SharedQueue {
		own, mostQueues = ownApart, math.Inf(1)
	}
	work := s.Utilization() * float64(s.Plan.Parallelism) / s.Arrivals.MeanRate()
	room := max(j.slo.Sojourn-own*floorOf(s, j.slo.Statistic), (1-own)*j.slo.Sojourn)
	return func(busy float64) float64 {
		queues := min(max(busy, 1), mostQueues)
		return (depth + math.Log(min(perJob, queues))) * work * (s.Arrivals.Variability() + noise*queues) / (2 * room)
	}
}
