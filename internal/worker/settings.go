package worker

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/plumb/plumb/internal/join"
	"github.com/plumb/plumb/internal/join/points"
)

// Keyword spells the name of a flag as Python does.
func Keyword(flag string) string { return strings.ReplaceAll(flag, "-", "_") + "=" }

// Unknown is the error for a setting that a call does not have.
func Unknown(flag string) error { return fmt.Errorf("this call has no keyword %s", Keyword(flag)) }

// Refused is the error for the value of a setting.
func Refused(setting Setting, cause error) error {
	return fmt.Errorf("%s%q: %w", Keyword(setting[0]), setting[1], cause)
}

// hasOption reports whether locate or track takes an option, if any query does.
func hasOption(do, name string) bool {
	switch name {
	case "format", "raw", "types", "no-header", "delimiter", "quotes", "points-encoding", "points-layer": // of files
		return false
	case "by", "time", "margin":
		return do == "track"
	case "one", "nearest", "within", "unmatched", "count", "sum", "mean", "min", "max":
		return do == "locate"
	}
	return true
}

// namesColumn reports whether an option's value is a column of the points, other than a coordinate.
func namesColumn(name string) bool {
	return slices.Contains([]string{"sum", "mean", "min", "max", "by", "time"}, name)
}

func applySettings(q *join.Query, r *request) error {
	for _, setting := range r.Settings {
		name, text := setting[0], setting[1]
		var err error
		switch on := q.Switch(name); {
		case !hasOption(r.Do, name):
			return Unknown(name)
		case on != nil:
			*on, err = strconv.ParseBool(text)
			if err != nil {
				err = errors.New("give True or False")
			}
		default:
			err = q.Set(name, text)
		}
		if errors.Is(err, join.ErrNoOption) {
			return Unknown(name)
		} else if err != nil {
			return Refused(setting, err)
		}
	}
	err := q.Check()
	if conflict, ok := errors.AsType[*join.ConflictError](err); ok {
		return fmt.Errorf("%s does not go with %s", Keyword(conflict.First), Keyword(conflict.Second))
	}
	return err
}

// findColumns says which of the caller's columns a query reads. The settings that it returns name
// them exactly, since a column's number, or a name in another case, may mean another among fewer columns.
func findColumns(r *request) (m message, err error) {
	var chosen points.Options
	m.Settings = slices.Clone(r.Settings)
	for i, setting := range m.Settings {
		name := setting[0]
		if name != "x" && name != "y" && !namesColumn(name) {
			continue
		}
		if setting[1] == "" {
			return m, Refused(setting, errors.New("give the name of a column"))
		}
		column, exact, err := findColumnOrMember(r.Names, setting[1])
		if err != nil {
			return m, Refused(setting, err)
		}
		m.Settings[i][1] = exact
		switch name {
		case "x":
			chosen.X = r.Names[column]
		case "y":
			chosen.Y = r.Names[column]
		default:
			m.Others = append(m.Others, column)
		}
	}
	if !r.Located {
		m.Coordinates, m.Plain, err = points.FindCoordinates(r.Names, &chosen)
	}
	return m, err
}

// findColumnOrMember returns the column that a user means and its exact name. For a member of a
// nested column, as in "place.lon", it returns the whole column and the member's path.
func findColumnOrMember(names []string, want string) (column int, exact string, err error) {
	column, err = points.FindColumn(names, want)
	if err == nil {
		return column, names[column], nil
	}
	outer, _, _ := strings.Cut(want, ".")
	if column = slices.Index(names, outer); column >= 0 {
		return column, want, nil
	}
	return 0, "", err
}
