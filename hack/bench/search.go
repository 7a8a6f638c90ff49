//go:build unix

package main

import (
	"context"
	"fmt"
	"runtime"
	"slices"

	"forkjoin.dev/forkjoin/pkg/advisor"
	"forkjoin.dev/forkjoin/pkg/dist"
	"forkjoin.dev/forkjoin/pkg/model"
	"forkjoin.dev/forkjoin/test/reference"
)

func advise(ctx context.Context, r advisor.Request) (advice advisor.Advice, seconds float64, err error) {
	seconds = cpu(func() { advice, err = advisor.Advise(ctx, r) }).Seconds()
	return advice, seconds, err
}

func search(ctx context.Context) error {
	var cold, proofs []float64
	right, all, extra := 0, 0, map[model.Layout][]float64{}
	for _, c := range reference.Sizing() {
		r := advisor.Request{Workload: c.Workload, SLO: c.SLO}
		advice, seconds, err := advise(ctx, r)
		if err != nil {
			return err
		}
		cold = append(cold, seconds)
		for _, option := range advice.Options {
			want, k := c.Parallelism[option.Plan.Layout], option.Plan.Parallelism
			if all++; want.AtLeast <= k && k <= want.AtMost {
				right++
			} else {
				fmt.Printf("Out of range: %s, %s: %d for %+v.\n", c.Name, option.Plan.Layout, k, want)
			}
		}
		r.Search = advisor.Search{Assurance: advisor.Proven, MaxParallelism: 8192}
		proven, _, err := advise(ctx, r)
		if err != nil {
			return err
		}
		for _, option := range proven.Options {
			if layout := option.Plan.Layout; option.MeetsSLO {
				extra[layout] = append(extra[layout], more(option, c.Parallelism[layout].Fewest))
			}
		}
		if proven.Recommendation.MeetsSLO {
			proofs = append(proofs, more(proven.Recommendation, c.Parallelism[advice.Recommendation.Plan.Layout].Fewest))
		}
	}
	fmt.Printf("%d of %d sizes are in range. An advice takes %.2f s in the median and %.2f s at worst.\n\n",
		right, all, median(cold), slices.Max(cold))
	fmt.Println("| extra workers under Proven | proven | median | greatest |\n|---|---|---|---|")
	row := func(name string, r []float64) {
		fmt.Printf("| %s | %d of %d | %.0f%% | %.0f%% |\n", name, len(r), len(cold), median(r), slices.Max(r))
	}
	row("the recommendation", proofs)
	for _, layout := range []model.Layout{model.ForkJoin, model.SingleQueue, model.Replication, model.SplitMerge} {
		row(string(layout), extra[layout])
	}
	return nil
}

// more returns by how many percent a plan is larger than the fewest workers.
func more(a advisor.Assessment, fewest int) float64 {
	return 100 * (float64(a.Plan.Parallelism)/float64(fewest) - 1)
}

func limits(ctx context.Context) error {
	fmt.Println("| tasks a job | jobs a second | CPU | peak memory so far | recommendation |\n|---|---|---|---|---|")
	for _, c := range []struct {
		tasks     int
		rate, slo float64
	}{{1, 90_000, 6}, {model.MaxTasksPerJob, 0.1, 60}} {
		advice, seconds, err := advise(ctx, advisor.Request{
			Workload: model.Workload{Arrivals: model.Renewal{Rate: c.rate, CV: 1}, Tasks: model.Alike(c.tasks, dist.NewLogNormal(1, 0.8))},
			SLO:      model.SLO{Sojourn: c.slo, Statistic: model.Statistic{Percentile: 99}},
			Search:   advisor.Search{MaxParallelism: model.MaxWorkers},
		})
		if err != nil {
			return err
		}
		peak := usage().Maxrss >> 10
		if runtime.GOOS == "darwin" {
			peak >>= 10 // It counts bytes, and Linux kibibytes.
		}
		best := advice.Recommendation
		fmt.Printf("| %d | %g | %.1f s | %d MiB | %s %v |\n", c.tasks, c.rate, seconds, peak, best.Message, best.Notes)
	}
	return nil
}
