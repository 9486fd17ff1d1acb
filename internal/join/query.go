package join

import (
	"encoding/csv"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/crs"
	"github.com/plumb/plumb/internal/format/textenc"
	"github.com/plumb/plumb/internal/join/answers"
	"github.com/plumb/plumb/internal/join/points"
)

// A Query is what a user asks of a file of points. Its options have one name and one syntax,
// whether they come as the flags of a command or as the parameters of a URL.
type Query struct {
	Options
	Points points.Options
	// FormatGiven is false if the front end is to choose the format.
	FormatGiven bool
}

// Switch returns the option of that name if it is one that is only on or off, and otherwise nil.
// How to spell on and off is the front end's affair.
func (q *Query) Switch(name string) *bool {
	switch name {
	case "one":
		return &q.One
	case "pairs":
		return &q.Pairs
	case "count":
		return &q.Count
	case "raw":
		return &q.Raw
	case "no-header":
		return &q.Points.NoHeader
	}
	return nil
}

// ErrNoOption is wrapped by the error of Set for a name that it does not know.
var ErrNoOption = errors.New("there is no option")

// Set reads the value of an option that is no switch. An error says what the value should be, and
// leaves it to the front end to name the option.
func (q *Query) Set(name, text string) (err error) {
	switch name {
	case "nearest":
		q.Nearest = new(Distance)
		*q.Nearest, err = ParseDistance(text)
	case "by":
		q.Track.By = text
	case "time":
		q.Track.Time = text
	case "margin":
		q.Track.Margin = new(Distance)
		*q.Track.Margin, err = ParseDistance(text)
	case "within":
		q.Within = new(Distance)
		*q.Within, err = ParseDistance(text)
	case "where":
		var condition plumb.Condition
		condition, err = plumb.ParseCondition(text)
		q.Where = append(q.Where, condition)
	case string(Sum), string(Mean), string(Min), string(Max):
		err = q.addAggregate(Aggregate{Function(name), text})
	case "prefix":
		q.Prefix = text
	case "types":
		var choice int
		choice, err = Choose(typesNames, text)
		q.Typed, q.Points.Typed = choice == 1, choice == 1
	case "fields":
		q.Fields = parseFields(text)
	case "unmatched":
		var choice int
		choice, err = Choose(unmatchedNames, text)
		q.Unmatched = Unmatched(choice)
	case "format":
		q.FormatGiven = true
		q.Format, err = answers.ParseFormat(text)
		if err != nil {
			err = &ChoiceError{answers.FormatNames}
		}
	case "points-crs":
		q.PointsCRS = StatedCRS
		if !strings.EqualFold(text, StatedCRS) {
			q.PointsCRS, err = crs.Parse(text)
		}
	case "x":
		q.Points.X = text
	case "y":
		q.Points.Y = text
	case "delimiter":
		q.Points.Delimiter, err = points.ParseDelimiter(text)
	case "decimal":
		var choice int
		choice, err = Choose(points.DecimalNames, text)
		q.Points.Decimal = points.DecimalMarks[choice]
	case "quotes":
		var choice int
		choice, err = Choose(points.QuotingNames, text)
		q.Points.Quoting = points.Quotings[choice]
	case "cell-order":
		var choice int
		choice, err = Choose(points.OrderNames, text)
		q.Points.Order = points.Orders[choice]
	case "points-encoding":
		q.Points.Encoding = text
		if text != "" {
			_, err = textenc.Lookup(text)
		}
	case "points-layer":
		q.Points.Layer = text
	default:
		err = fmt.Errorf("%w %q", ErrNoOption, name)
	}
	return err
}

// typesNames says what becomes of delimited cells in a format that has types.
var typesNames = []string{"text", "auto"}

// maxAggregates keeps a run of rows and a count to a size that any budget holds many of.
const maxAggregates = 1024

func (q *Query) addAggregate(a Aggregate) error {
	switch {
	case a.Column == "":
		return errors.New("give the name of a column")
	case len(q.Aggregates) == maxAggregates:
		return fmt.Errorf("there may be %d aggregates at most", maxAggregates)
	case !slices.Contains(q.Aggregates, a):
		q.Aggregates = append(q.Aggregates, a)
	}
	q.Count, q.Points.Measures = true, q.Measures()
	return nil
}

// Repeats reports whether each further value of an option adds to those before it.
func Repeats(name string) bool {
	return name == "where" || slices.Contains([]Function{Sum, Mean, Min, Max}, Function(name))
}

// Choices returns the words that an option takes, or nil if it takes other values.
func Choices(name string) []string {
	switch name {
	case "unmatched":
		return unmatchedNames
	case "types":
		return typesNames
	case "format":
		return answers.FormatNames
	case "decimal":
		return points.DecimalNames
	case "quotes":
		return points.QuotingNames
	case "cell-order":
		return points.OrderNames
	}
	return nil
}

// Choose returns which of the words text is, in any case, or 0 and a [*ChoiceError].
func Choose(words []string, text string) (int, error) {
	choice := slices.Index(words, strings.ToLower(text))
	if choice < 0 {
		return 0, &ChoiceError{words}
	}
	return choice, nil
}

// A ChoiceError says that a value is none of the words that its option takes.
type ChoiceError struct{ Words []string }

func (e *ChoiceError) Error() string { return "choose from " + strings.Join(e.Words, ", ") }

// parseFields reads names between commas. A name that holds a comma is quoted as in CSV,
// which is how the command's flag library reads a list.
// The result is never nil, since an empty list asks for no field and nil for all.
func parseFields(list string) []string {
	names := strings.Split(list, ",")
	if strings.Contains(list, `"`) {
		if cells, err := csv.NewReader(strings.NewReader(list)).Read(); err == nil {
			names = cells
		}
	}
	return slices.DeleteFunc(names, func(name string) bool { return name == "" })
}

// Check returns a [*ConflictError] if two of the options do not go together.
func (o *Options) Check() error {
	switch {
	case o.Pairs && len(o.Aggregates) > 0:
		return &ConflictError{"pairs", string(o.Aggregates[0].Function)}
	case !o.Count && len(o.Aggregates) > 0:
		return &ConflictError{string(o.Aggregates[0].Function), "count=false"}
	case o.Within != nil && o.Nearest != nil:
		return &ConflictError{"within", "nearest"}
	case o.Within != nil && o.One:
		return &ConflictError{"within", "one"}
	case o.Pairs && o.Count:
		return &ConflictError{"pairs", "count"}
	case o.Pairs && o.Fields != nil:
		return &ConflictError{"pairs", "fields"}
	}
	return nil
}

// A ConflictError names two options that do not go together.
type ConflictError struct{ First, Second string }

func (e *ConflictError) Error() string { return e.Word("") }

// Word gives the message with a prefix, such as "--", before each name.
func (e *ConflictError) Word(prefix string) string {
	return prefix + e.First + " does not go with " + prefix + e.Second
}
