// SPDX-License-Identifier: GPL-3.0-or-later
#include "analysis/analysis.h"
#include "analysis/generators.h"
#include "analysis/transfer.h"
#include "base/error.h"
#include "trellis/ending.h"

#include <string.h>

enum {
    DEFAULT_SPECTRUM_ROWS = 10,
    MAX_REFERENCE_STEPS = 64,
    MOST_LISTED_NODES = 256,
    MAX_TRANSFER_STATES = 64,
};

static void describe_generators(codelink_analysis *analysis, const cl_trellis *trellis)
{
    codelink_generator_row *rows =
        CL_TAKE(&analysis->pool, codelink_generator_row, trellis->input_bits);
    for (unsigned input = 0; rows && input < trellis->input_bits; input++)
        rows[input] = cl_generator_row(trellis, input);
    analysis->trellis.generators = rows;
    if (rows && trellis->input_bits == 1)
        analysis->trellis.common_factor = cl_common_factor(rows);
}

void cl_describe_trellis(codelink_analysis *analysis, const cl_trellis *trellis)
{
    codelink_trellis_facts *facts = &analysis->trellis;
    analysis->facts.trellis = facts;
    *facts = (codelink_trellis_facts){.states = trellis->states,
                                      .input_bits = trellis->input_bits,
                                      .output_bits = trellis->output_bits,
                                      .next = trellis->next,
                                      .output = trellis->output,
                                      .period = trellis->puncturing.period,
                                      .sent = trellis->puncturing.sent,
                                      .tail_steps = -1,
                                      .common_factor = 1,
                                      .catastrophic = -1,
                                      .reference_distance = -1};
    cl_tail *tail = CL_TAKE(&analysis->pool, cl_tail, 1);
    if (tail && cl_tail_find(tail, trellis, &analysis->pool, NULL)) {
        facts->tail_steps = (int)tail->steps;
        facts->tail_inputs = (const uint8_t *const *)tail->inputs;
    }
    if (cl_trellis_is_linear(trellis))
        describe_generators(analysis, trellis);
}

static bool read_reference(const char *text, unsigned width, uint8_t *inputs, size_t *steps,
                           codelink_error *error)
{
    size_t bits = text ? 0 : width;
    for (const char *at = text; at && *at; at++) {
        if (strchr(" ,", *at))
            continue;
        if (!strchr("01", *at) || bits / width == MAX_REFERENCE_STEPS)
            return CL_INVALID(error,
                              "a reference path is input bits, such as 011, for up to %d steps",
                              MAX_REFERENCE_STEPS);
        inputs[bits / width] = (uint8_t)(inputs[bits / width] << 1 | (*at == '1'));
        bits++;
    }
    *steps = bits / width;
    return (bits && bits % width == 0) ||
           CL_INVALID(error, "this code takes %u bits a step, and the reference path has %zu",
                      width, bits);
}

static void list_graph(codelink_analysis *analysis, const cl_detours *graph)
{
    codelink_trellis_facts *facts = &analysis->trellis;
    codelink_detour_node *nodes = CL_TAKE(&analysis->pool, codelink_detour_node, graph->nodes);
    codelink_detour_edge *edges =
        CL_TAKE(&analysis->pool, codelink_detour_edge, graph->first[graph->nodes]);
    for (uint32_t node = 0; nodes && edges && node < graph->nodes; node++) {
        nodes[facts->node_count++] = graph->places[node];
        CL_EACH_EDGE (edge, graph, node)
            edges[facts->edge_count++] =
                (codelink_detour_edge){node, edge->to, edge->input_weight, edge->distance};
    }
    facts->nodes = nodes;
    facts->edges = edges;
}

static bool check_countable(const cl_survey *survey, codelink_error *reason)
{
    if (survey->loop)
        return CL_INVALID(reason, "the encoder is catastrophic");
    if (survey->has_silent_loop)
        return CL_INVALID(reason,
                          "the encoder has a loop of states that input and output do not show");
    if (survey->distance == 0)
        return CL_INVALID(reason, "two messages send the same");
    return survey->distance > 0 || CL_INVALID(reason, "no detour returns to the reference path");
}

static void count_detours(codelink_analysis *analysis, const cl_detours *graph,
                          const cl_survey *survey, size_t rows)
{
    codelink_trellis_facts *facts = &analysis->trellis;
    cl_spectrum *spectrum = &analysis->spectrum;
    codelink_error reason = {0};
    if (!check_countable(survey, &reason) ||
        !cl_count_detours(graph, survey, spectrum, &analysis->pool, &reason)) {
        cl_note_missing(analysis, "spectrum, transfer function or bound", &reason);
        return;
    }
    spectrum->steps = graph->cycle_steps;
    spectrum->bits = graph->cycle_steps * facts->input_bits;
    cl_list_spectrum(analysis, spectrum, rows);
    if (analysis->facts.spectrum_rows < rows &&
        spectrum->at[spectrum->length - 1].paths + spectrum->at[spectrum->length - 2].paths > 0)
        cl_note_missing(analysis, "further rows of the spectrum",
                        &(codelink_error){
                            .message = "it is counted over 960 distances, and up to 2^600 paths"});
    if (facts->states > MAX_TRANSFER_STATES)
        cl_report(&reason, CODELINK_ERROR_INVALID, "the limit is %d states", MAX_TRANSFER_STATES);
    if (reason.status || !cl_transfer_function(graph, survey, &facts->numerator,
                                               &facts->denominator, &analysis->pool, &reason))
        cl_note_missing(analysis, "transfer function", &reason);
}

static void take_as_worst(codelink_analysis *analysis, const cl_survey *survey)
{
    analysis->facts.distance = survey->distance;
    analysis->trellis.catastrophic = survey->loop != NULL;
    analysis->trellis.loop = survey->loop;
    analysis->trellis.loop_steps = survey->loop_steps;
}

static void compare_pairs(codelink_analysis *analysis, const cl_trellis *trellis)
{
    codelink_error reason = {0};
    cl_survey survey;
    cl_detours *pairs = cl_detours_of_pairs(trellis, &reason);
    if (pairs && cl_survey_detours(pairs, &survey, &analysis->pool, &reason))
        take_as_worst(analysis, &survey);
    else
        cl_note_missing(analysis, "distance over all pairs of paths", &reason);
    cl_object_destroy(pairs);
}

bool cl_analyse_paths(codelink_analysis *analysis, const cl_trellis *trellis,
                      const codelink_analysis_settings *settings, codelink_error *error)
{
    codelink_trellis_facts *facts = &analysis->trellis;
    uint8_t reference[MAX_REFERENCE_STEPS] = {0};
    size_t steps = 0;
    if (!read_reference(settings->reference, trellis->input_bits, reference, &steps, error))
        return false;
    if (facts->generators) { // every path has the same neighbours
        reference[0] = 0;
        steps = 1;
    } else {
        compare_pairs(analysis, trellis);
    }
    codelink_error reason = {0};
    cl_survey survey;
    cl_detours *graph = cl_detours_from_reference(trellis, reference, steps, &reason);
    if (graph && cl_survey_detours(graph, &survey, &analysis->pool, &reason)) {
        facts->reference_distance = survey.distance;
        facts->cycle_steps = graph->cycle_steps;
        if (facts->generators)
            take_as_worst(analysis, &survey);
        if (graph->nodes <= MOST_LISTED_NODES)
            list_graph(analysis, graph);
        count_detours(analysis, graph, &survey,
                      settings->spectrum_rows ? settings->spectrum_rows : DEFAULT_SPECTRUM_ROWS);
    } else {
        cl_note_missing(analysis, "detours", &reason);
    }
    cl_object_destroy(graph);
    return true;
}
