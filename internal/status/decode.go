package status

import (
	"cmp"

	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"forkjoin.dev/forkjoin/api/v1alpha1"
	"forkjoin.dev/forkjoin/internal/check"
	"forkjoin.dev/forkjoin/internal/record"
	"forkjoin.dev/forkjoin/internal/spec"
	"forkjoin.dev/forkjoin/internal/steady"
	"forkjoin.dev/forkjoin/pkg/model"
)

// Stored is an earlier status, read back.
type Stored struct {
	steady.Published
	// Predictions has that of status.current, unless that was replayed: the status then lacks the figure to compare.
	Predictions check.Predictions
	Earlier     check.Earlier
}

// Decode reads the status that a workload came with.
func Decode(w *v1alpha1.ForkJoinWorkload) Stored {
	s := w.Status
	if s.Recommendation == nil || s.Inputs == nil {
		return Stored{}
	}
	verdict := func(name string) steady.Verdict {
		c := cmp.Or(meta.FindStatusCondition(s.Conditions, name), &metav1.Condition{})
		return steady.Verdict{Status: c.Status, Reason: c.Reason}
	}
	planOf := func(a v1alpha1.Assessment) model.Plan { return spec.InPods(wholePlan(a), w.Spec.Pods) }
	p := steady.Published{
		Inputs: steady.Inputs{Load: load(s.Inputs), HasCurrent: s.Current != nil, Accuracy: verdict(v1alpha1.ConditionModelAccurate)},
		Answer: steady.Answer{
			Plan:     planOf(*s.Recommendation),
			Feasible: verdict(v1alpha1.ConditionSLOFeasible), Current: verdict(v1alpha1.ConditionCurrentMeetsSLO),
		},
		SameSpec: s.AdvisedGeneration == w.Generation,
		Ready:    verdict(v1alpha1.ConditionReady).Status == metav1.ConditionTrue,
	}
	if k := s.Inputs.Parallelism; k != nil {
		p.Workers = spec.Workers{Origin: k.Origin, Count: int(k.Value)}
	}
	p.Sojourn = seconds(cmp.Or(s.Inputs.Sojourn, &v1alpha1.SojournInput{}).Estimate)
	p.Wait = seconds(cmp.Or(s.Inputs.Wait, &v1alpha1.SojournInput{}).Estimate)
	if s.Backlog != nil {
		p.Backlog = new(float64(s.Backlog.Tasks))
	}
	if s.Hold != nil {
		p.HeldSince = s.Hold.Since.Time
	}
	for _, a := range append([]v1alpha1.Assessment{*s.Recommendation}, s.Options...) {
		if a.LimitedBy != "" {
			p.Limited = int(a.Parallelism)
		}
	}
	if a := s.Autoscaler; a != nil && a.Recommendation != nil {
		p.Settings, p.SettingsMeetSLO = spec.Settings(a.Signal, a.Recommendation.AutoscalerSettings), a.Recommendation.MeetsSLO
	}
	stored := Stored{Published: p}
	for _, d := range s.Doubts {
		if stored.Doubts = append(stored.Doubts, d.Reason); d.Reason == v1alpha1.ReasonContention {
			stored.Earlier = check.Earlier{Contention: d.Message, MeanTask: p.Load.Mean}
		}
	}
	if w.Spec.SLO.Wait != "" {
		stored.Predictions.Wait = prediction(s.Current, p.Current)
	} else {
		stored.Predictions.Sojourn = prediction(s.Current, p.Current)
	}
	return stored
}

func prediction(c *v1alpha1.Assessment, verdict steady.Verdict) *check.Prediction {
	if c == nil || c.Replay != "" || c.Utilization == nil && c.MeanPods > 0 {
		return nil
	}
	p := &check.Prediction{
		Low: seconds(c.EstimateLow), High: seconds(cmp.Or(c.EstimateHigh, c.Bound)),
		Utilization: value(c.Utilization), Unstable: verdict.Reason == v1alpha1.ReasonUnstable,
	}
	if c.Wait == "" {
		p.Mean = seconds(c.MeanSojourn)
	}
	if c.EstimateHigh == "" && c.Bound == "" && !p.Unstable {
		p.None = check.NoFigure
	}
	return p
}

// Observed reports whether any statistic of the load was measured.
func Observed(in *v1alpha1.Inputs) bool {
	return in != nil && (in.Arrivals.Origin == v1alpha1.OriginObserved || in.Duration.Origin == v1alpha1.OriginObserved)
}

func load(in *v1alpha1.Inputs) spec.Load {
	return spec.Load{
		Observed: Observed(in),
		Rate:     in.Arrivals.RatePerSecond, Demand: in.Arrivals.DemandPerSecond, Bursty: in.Arrivals.BurstRatePerSecond > 0,
		PerJob: in.PerJob.Value, Mean: seconds(in.Duration.Mean), CV: value(in.Duration.CV), P99: seconds(in.Duration.P99),
		Classes: each(in.Classes, func(c v1alpha1.ClassInput) spec.Class {
			return spec.Class{Name: c.Name, Share: c.Share, PerJob: c.PerJob, Mean: seconds(c.Mean)}
		}),
		Envelope: each(in.Envelope, func(p v1alpha1.Peak) record.Peak {
			return record.Peak{Span: seconds(p.Span), Rate: p.RatePerSecond, BusyWorkers: p.BusyWorkers}
		}),
	}
}

func wholePlan(a v1alpha1.Assessment) model.Plan {
	if len(a.Stages) == 0 {
		return spec.Plan(a.Plan)
	}
	return spec.Pipeline(each(a.Stages, func(s v1alpha1.StageAssessment) model.Plan { return spec.Plan(s.Plan) }))
}

// seconds and value read an absent figure as 0.
func seconds(text string) float64 {
	seconds, _ := v1alpha1.Duration(text).Seconds()
	return seconds
}

func value(x *float64) float64 { return *cmp.Or(x, new(0.0)) }
