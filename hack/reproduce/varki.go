package main

import (
	_ "embed"
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"forkjoin.dev/forkjoin/pkg/bound"
	"forkjoin.dev/forkjoin/pkg/dist"
	"forkjoin.dev/forkjoin/pkg/model"
	"forkjoin.dev/forkjoin/pkg/sim"
)

//go:embed varki.csv
var varkiCSV string

type varkiCase struct {
	workers                         int
	load, approximation, simulation float64
}

func varkiCases() ([]varkiCase, error) {
	reader := csv.NewReader(strings.NewReader(varkiCSV))
	reader.Comment = '#'
	records, err := reader.ReadAll()
	if err != nil {
		return nil, err
	}
	var cases []varkiCase
	for column, load := range []float64{0.1, 0.5, 0.9} {
		for _, record := range records {
			var numbers [3]float64
			for i, field := range []int{0, 1 + 2*column, 2 + 2*column} {
				if numbers[i], err = strconv.ParseFloat(record[field], 64); err != nil {
					return nil, err
				}
			}
			cases = append(cases, varkiCase{int(numbers[0]), load, numbers[1], numbers[2]})
		}
	}
	return cases, nil
}

// varkiTarget is how near, in percent, a simulated mean should come to the paper's.
const varkiTarget = 3

func (c varkiCase) system() (model.Workload, model.Plan) {
	return poisson(1, model.Alike(c.workers, dist.Exponential{Scale: c.load})), model.Plan{Layout: model.ForkJoin, Parallelism: c.workers}
}

// simulate looks harder where noise might decide whether the target is met, and hardest where it is missed.
func (c varkiCase) simulate(l *lab) float64 {
	w, p := c.system()
	return l.simulate(w, p, sim.Options{Statistic: mean, Stop: func(r sim.Result) bool {
		noise := 100 * r.Estimate.HalfWidth()
		return !r.Short && (noise < 0.5 || noise < min(2, varkiTarget-apart(r.Mean, c.simulation)))
	}}).Mean
}

func varkiTables(l *lab) section {
	s := section{
		title: "Tables 1 and 2",
		setup: "`ForkJoin` with k = m from 2 to 100, one Poisson job a second, and exponential tasks with a mean of ρ. " +
			"A simulation runs until its 95% interval is within 2% and lies wholly inside 3% of the paper's mean, " +
			"or is within 0.5%. " +
			"The table is a selection, with every row that ends over 3% apart; the checks cover all rows.",
		header: []string{"ρ", "k", "approximation, paper", "ours", "simulation, paper", "ours", "apart", "lower bound", "upper bound"},
	}
	cases, err := varkiCases()
	l.fail(err)
	worstApproximation, bracketed := 0.0, true
	var gaps []float64
	for _, c := range cases {
		w, p := c.system()
		b := bound.Mean(l.ctx, w, p)
		if b.Approximation == nil {
			l.fail(fmt.Errorf("no approximation for %d workers", c.workers))
			return s
		}
		worstApproximation = max(worstApproximation, math.Abs(*b.Approximation-c.approximation))
		shown := slices.Contains(choose(l, []int{2, 5, 10, 20, 50, 100}, []int{2, 5, 50}), c.workers)
		if l.quick && !shown {
			continue
		}
		estimate := c.simulate(l)
		gap := apart(estimate, c.simulation)
		bracketed = bracketed && *b.Low < 1.02*estimate && *b.High > 0.98*estimate
		if gaps = append(gaps, gap); shown || gap > varkiTarget {
			s.row(fmt.Sprint(c.load), c.workers, fmt.Sprintf("%.5f", c.approximation), fmt.Sprintf("%.5f", *b.Approximation),
				c.simulation, estimate, fmt.Sprintf("%.1f%%", gap), *b.Low, *b.High)
		}
		if gap > varkiTarget {
			plain := c.plainMean()
			s.check(apart(plain, estimate) < 1.5 && apart(plain, estimate) < apart(plain, c.simulation),
				"at ρ = %v and k = %d, the plain recursion gives %s, which sides with ours", c.load, c.workers, figure(plain))
		}
	}
	within := floats.Count(func(gap float64) bool { return gap <= varkiTarget }, gaps)
	s.checks = slices.Insert(s.checks, 0,
		check{fmt.Sprintf("all %d approximations agree to five decimals (the largest difference is %.1e)",
			len(cases), worstApproximation), worstApproximation < 1e-5},
		check{"every simulated mean lies between the bounds, to within its noise, 2%", bracketed})
	if len(gaps) > 0 {
		s.finding = fmt.Sprintf("%d of the %d simulated means are within 3%% of the paper's; they are %.1f%% apart on average, and %.1f%% at most.",
			within, len(gaps), stat.Mean(gaps, nil), slices.Max(gaps))
		if within < len(gaps) {
			s.finding += " The rest miss that mark, so each is run again by a plain recursion that shares no code with the simulator."
		}
	}
	return s
}

// plainMean shares no code and no random numbers with the simulator.
func (c varkiCase) plainMean() float64 {
	const jobs = 20_000_000
	random, backlog, sum := rand.New(rand.NewPCG(1, 2)), make([]float64, c.workers), 0.0
	for range jobs {
		gap := random.ExpFloat64()
		for i := range backlog {
			backlog[i] = max(backlog[i]-gap, 0) + c.load*random.ExpFloat64()
		}
		sum += slices.Max(backlog)
	}
	return sum / jobs
}
