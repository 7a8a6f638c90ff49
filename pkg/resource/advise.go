package resource

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"forkjoin.dev/forkjoin/internal/autoscale"
	"forkjoin.dev/forkjoin/internal/check"
	"forkjoin.dev/forkjoin/internal/engine/field"
	"forkjoin.dev/forkjoin/internal/engine/hpa"
	"forkjoin.dev/forkjoin/internal/status"
	"forkjoin.dev/forkjoin/internal/steady"
	"forkjoin.dev/forkjoin/pkg/advisor"
	"forkjoin.dev/forkjoin/pkg/model"
	"forkjoin.dev/forkjoin/pkg/sim"
)

// advise works out as much as steady.Decide asks for, and encodes its decision.
func (p *pipeline) advise(ctx context.Context, result status.Result) error {
	published, limits := p.stored.Published, check.NewLimits(result.Resolved, result.Findings)
	finding := p.withoutSearch(&result, limits)
	decision, memory := steady.Decide(published, finding, p.Memory.recall())
	// The latest inputs are kept even if the search fails, or has to wait.
	defer func() {
		if p.Memory.latest = nil; !decision.Incomparable {
			p.Memory.latest = status.Inputs(result)
		}
	}()
	if decision.Action == steady.Search {
		err := p.Schedule(ctx, func(ctx context.Context) error {
			if err := p.search(ctx, &result, &finding, limits); err != nil {
				return err
			}
			if decision, memory = steady.Decide(published, finding, memory); decision.Action != steady.Reassess {
				return nil
			}
			if err := reassess(ctx, &result, &finding, published.Plan, limits); err != nil {
				return err
			}
			decision, memory = steady.Decide(published, finding, memory)
			return nil
		})
		if err != nil {
			return err
		}
	}
	p.encoder.Advice(result, decision)
	p.Memory.steady = &memory
	return nil
}

// withoutSearch returns the finding that costs nothing. It checks the model with the last predictions.
func (p *pipeline) withoutSearch(r *status.Result, limits check.Limits) steady.Finding {
	current := r.Request.Current
	f := steady.Finding{
		Inputs: steady.Inputs{Load: r.Load, Workers: r.Workers, HasCurrent: current != nil, Backlog: check.Backlog(r.Resolved)},
		Now:    p.Now, HoldTime: r.HoldTime, Limits: limits.Limits, SLO: r.Request.SLO.Sojourn, Autoscaled: r.Autoscaled(),
	}
	if earlier := p.workload.Status.Inputs; earlier != nil {
		f.NewNotes = !slices.Equal(earlier.Notes, status.Inputs(*r).Notes)
	}
	if current != nil {
		f.CurrentLayout = current.Layout
	}
	for _, d := range r.Findings.Doubts {
		f.Doubts = append(f.Doubts, d.Reason)
	}
	predicted := *cmp.Or(p.Memory.predicted, &p.stored.Predictions)
	r.Accuracy, f.Unchecked = check.Compare(r.Resolved, predicted, r.Findings), !predicted.Cover(r.Resolved)
	noteAccuracy(&f, r.Accuracy)
	return f
}

func noteAccuracy(f *steady.Finding, a check.Accuracy) {
	none := &sim.Interval{}
	f.Accuracy, f.Sojourn, f.Wait = a.Verdict, cmp.Or(a.Sojourn, none).Value, cmp.Or(a.Wait, none).Value
}

// search asks the advisor, holds its answer to the limits, and adds it to the result and the finding.
func (p *pipeline) search(ctx context.Context, r *status.Result, f *steady.Finding, limits check.Limits) error {
	advice, err := advisor.Advise(ctx, r.Request)
	if err != nil {
		return advisorError(ctx, err)
	}
	predicted, err := checkCurrent(ctx, r, advice.Current)
	if err != nil {
		return err
	}
	r.Limited, err = limits.Apply(&advice, r.Accuracy, func(plan model.Plan) (advisor.Assessment, error) {
		return assess(ctx, r.Request, plan, true)
	})
	if err != nil {
		return err
	}
	if err := p.scale(ctx, r, advice, limits); err != nil {
		return err
	}
	r.Advice, p.Memory.predicted = &advice, &predicted
	p.Advised(r.Request, advice)
	noteAccuracy(f, r.Accuracy)
	f.Answer = &steady.Answer{
		Plan: advice.Recommendation.Plan, Limited: r.Limited.Plan.Parallelism,
		Feasible: check.Feasible(advice).Verdict, Current: r.Current.Verdict,
	}
	if s := r.Scaling; s != nil && s.Recommendation != nil {
		f.Answer.Settings, f.Answer.SettingsMeetSLO = s.Recommendation.Settings, s.Recommendation.MeetsSLO
	}
	return nil
}

// scale adds the autoscaler's settings to the result, if they are wanted. An autoscaler that runs today is then the current plan.
func (p *pipeline) scale(ctx context.Context, r *status.Result, fixed advisor.Advice, limits check.Limits) error {
	if r.Autoscaler == nil {
		return nil
	}
	var previous *hpa.Settings
	if p.stored.SameSpec && p.stored.Settings.MaxPods > 0 {
		previous = &p.stored.Settings
	}
	scaling, err := limits.Scale(fixed, r.Accuracy, previous, func(request autoscale.Request) (autoscale.Advice, error) {
		if p.Progress != nil {
			p.Progress("searching for the autoscaler's settings")
		}
		return autoscale.Advise(ctx, request)
	})
	if r.Scaling = &scaling; r.Autoscaled() {
		r.Current = scaling.Condition
	}
	return advisorError(ctx, err)
}

// checkCurrent sets the assessment of the current plan, which may be nil, beside what was measured, and overrules it if they differ.
func checkCurrent(ctx context.Context, r *status.Result, current *advisor.Assessment) (check.Predictions, error) {
	predicted := check.Predict(ctx, r.Resolved, current)
	if err := ctx.Err(); err != nil {
		return predicted, err
	}
	r.Accuracy, r.Current = check.Compare(r.Resolved, predicted, r.Findings), check.Current(r.Resolved, current, r.Findings)
	if current != nil {
		current.MeetsSLO, current.Message = r.Current.Status == metav1.ConditionTrue, r.Current.Message
	}
	return predicted, nil
}

// reassess tries the published plan on today's load, and adds the outcome to the result and the finding.
func reassess(ctx context.Context, r *status.Result, f *steady.Finding, plan model.Plan, limits check.Limits) error {
	if !r.Request.Workload.Tasks.Divisible {
		plan.TasksPerJob = 0 // It may be observed, and have changed.
	}
	if _, invalid := model.Systems(r.Request.Workload, plan); invalid != nil {
		f.Earlier = &steady.Reassessed{Unstable: true}
		return nil //nolint:nilerr // The plan cannot run today's jobs, but the spec is valid.
	}
	earlier, err := assess(ctx, r.Request, plan, true)
	today := earlier
	if err == nil && today.Stability == model.Unstable && r.Request.Search.HeadroomPercent > 0 {
		today, err = assess(ctx, r.Request, plan, false)
	}
	r.Earlier = &earlier
	f.Earlier = &steady.Reassessed{MeetsSLO: earlier.MeetsSLO && limits.Allows(plan), Unstable: today.Stability == model.Unstable}
	return err
}

// assess evaluates a plan other than the current one.
func assess(ctx context.Context, request advisor.Request, plan model.Plan, headroom bool) (advisor.Assessment, error) {
	request.Current, request.CurrentHeadroom = &plan, headroom
	a, err := advisor.Evaluate(ctx, request)
	a.Bounds = nil
	return a, advisorError(ctx, err)
}

func (p *pipeline) evaluate(ctx context.Context, r status.Result, s Simulation) error {
	switch {
	case r.NoCurrent != nil:
		return r.NoCurrent
	case r.Request.Current == nil:
		return field.Errorf("spec.current", "there is no plan to evaluate: set its layout and parallelism")
	case s.Jobs != nil && *s.Jobs < 0:
		return fmt.Errorf("cannot simulate %d jobs", *s.Jobs)
	}
	r.Request.Jobs, r.Request.Seed = s.Jobs, *cmp.Or(s.Seed, &r.Request.Seed)
	err := p.Schedule(ctx, func(ctx context.Context) error {
		current, err := advisor.Evaluate(ctx, r.Request)
		if err != nil {
			return advisorError(ctx, err)
		}
		if _, err := checkCurrent(ctx, &r, &current); err != nil {
			return err
		}
		r.Advice = &advisor.Advice{Current: &current}
		p.Advised(r.Request, *r.Advice)
		return nil
	})
	if err == nil {
		p.encoder.Evaluation(r)
	}
	return err
}

// advisorError completes the path of the field at fault. The advisor fails only for that, or when ctx ends.
func advisorError(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return err
	}
	return field.Under("spec", err)
}
