// Decides for each line whether it shows its row, or black.
//
// A row that is late makes the rest of its pair of fields black. Dots come back only at the start of a pair, and no
// row is thrown away: the lines of that pair stay black up to the line of the late row, and the stream goes on from
// there. So each dot gets both of its codes of every pair, and whole pairs of black, and a stall leaves no DC.
//
//     field        0        1        0        1
//     upper rows   dots     black    black    dots
//     lower rows   black    black    dots     dots
//                  ^ a row is late   ^ it has come
//
// A row is lost if a later one is ready in its place. Its line is black, and player_row_balance makes up for that.
// The rows that a stream lacks because it was cut off are not lost: the next stream waits for the next pair.
`default_nettype none

module player_row_gate (
    input  wire        clk,
    input  wire        reset,
    input  wire        line_start,
    input  wire [10:0] line,
    input  wire        step,

    input  wire        row_ready,
    input  wire [10:0] row_line,
    input  wire        row_opens_stream,
    input  wire        row_follows_cut,
    output wire        take,         // the codes of this step
    output wire        row_done,

    // For one clock, at the first step of a line. A line that waits for a late row has only the first.
    output wire        row_begins,
    output wire        row_taken,
    output wire        row_lost,
    output wire        row_was_late,

    output reg         row_playing,
    output reg         black         // for the rest of the pair
);
    reg        stepped;       // in this line
    reg        pair_has_row;  // one was taken in this pair
    reg        resuming;      // the scan has not yet come back to late_line
    reg [10:0] late_line;
    reg        wanted;        // the stream has got as far as this line...
    reg        offered;       // ...a row is ready for this pair...
    reg        fitting;       // ...and it is this line's

    assign row_begins = step && !stepped;
    assign row_taken = row_begins && wanted && offered && fitting;
    assign row_lost = row_begins && wanted && offered && !fitting;
    assign row_was_late = row_begins && wanted && resuming && !row_opens_stream;
    assign take = step && (row_playing || (!stepped && wanted && offered && fitting));
    assign row_done = line_start && row_playing;

    always @(posedge clk) begin
        wanted <= !black && (!resuming || line == late_line);
        offered <= row_ready && !(row_follows_cut && pair_has_row);
        fitting <= row_line == line;

        if (line_start) begin
            stepped <= 1'b0;
            row_playing <= 1'b0;
        end
        if (line_start && line == 11'd0) begin
            pair_has_row <= 1'b0;
            if (black && row_ready) begin
                black <= 1'b0;
                resuming <= !row_follows_cut;
            end
        end
        if (step) stepped <= 1'b1;
        if (row_begins && wanted) begin
            resuming <= 1'b0;
            black <= !offered;
            late_line <= line;
        end
        if (row_taken) begin
            row_playing <= 1'b1;
            pair_has_row <= 1'b1;
        end

        if (reset) begin
            row_playing <= 1'b0;
            black <= 1'b0;
            resuming <= 1'b0;
        end
    end
endmodule

`default_nettype wire
