package bound_test

import (
	"context"
	"fmt"

	"forkjoin.dev/forkjoin/pkg/bound"
	"forkjoin.dev/forkjoin/pkg/dist"
	"forkjoin.dev/forkjoin/pkg/model"
)

// A bound reaches percentiles that no simulation could.
func ExampleBest() {
	w := model.Workload{Arrivals: model.Renewal{Rate: 20, CV: 1}, Tasks: model.Alike(8, dist.NewLogNormal(0.1, 0.8))}
	plan := model.Plan{Layout: model.SingleQueue, Parallelism: 24}
	for _, percentile := range []float64{99, 99.9999} {
		statistic := model.Statistic{Percentile: percentile}
		if r, ok := bound.Best(context.Background(), w, plan, statistic); ok {
			fmt.Printf("%v is at most %.1f s, by %s\n", statistic, r.Sojourn, r.Method)
		}
	}
	// Output:
	// p99 is at most 0.7 s, by busy servers
	// p99.9999 is at most 3.0 s, by busy servers
}

// One worker at half load is an M/M/1 queue, whose mean sojourn is 2 s.
func ExampleMean() {
	w := model.Workload{Arrivals: model.Renewal{Rate: 0.5, CV: 1}, Tasks: model.Alike(1, dist.Exponential{Scale: 1})}
	b := bound.Mean(context.Background(), w, model.Plan{Layout: model.ForkJoin, Parallelism: 1})
	fmt.Printf("from %.2f s to %.2f s\n", *b.Low, *b.High)
	// Output: from 2.00 s to 2.00 s
}
