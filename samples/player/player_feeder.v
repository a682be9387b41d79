// Reads the packets in the buffer. Timing waits until it may be loaded, and an off packet until the power is off. A
// row waits with the codes of its first step ready, and each time that those are taken the next are fetched, one code
// in a clock.
`default_nettype none

module player_feeder (
    input  wire        clk,
    input  wire        reset,
    input  wire [7:0]  data,
    input  wire        valid,
    output reg         ready,

    output wire        timing_waiting,  // until its last byte has gone
    input  wire        loading,
    output wire        timing_byte,     // data is the next byte of the timing

    output wire        off_waiting,
    input  wire        power,

    input  wire [6:0]  dot_channels,    // the channels that get a code in each step
    output reg         row_ready,
    output reg  [10:0] row_line,
    output reg         row_opens_stream,
    output reg         row_follows_cut,
    input  wire        take,
    input  wire        row_done,
    output reg  [55:0] codes
);
    localparam [2:0] FLAGS = 3'd0, LENGTH_LOW = 3'd1, LENGTH_HIGH = 3'd2, COMMAND = 3'd3,
                     LINE_LOW = 3'd4, LINE_HIGH = 3'd5, CODES = 3'd6, SKIP = 3'd7;

    reg [2:0]  part;
    reg        is_timing, is_off;
    reg [12:0] bytes_left;
    reg        any_left;
    reg [6:0]  missing;  // the channels whose code for the next step is not here yet

    wire [6:0] wanted = take ? dot_channels : missing;
    wire [6:0] wanted_after_next = wanted & (wanted - 7'd1);
    wire [6:0] next_channel = wanted & ~wanted_after_next;
    wire       accepted = valid && ready;

    assign timing_waiting = part == COMMAND && is_timing;
    assign off_waiting = part == COMMAND && is_off;
    assign timing_byte = timing_waiting && accepted;

    always @* begin
        case (part)
            COMMAND: ready = any_left && (is_timing ? loading : !power);
            CODES:   ready = any_left && (take || missing != 7'd0);
            SKIP:    ready = any_left;
            default: ready = 1'b1;
        endcase
    end

    integer k;
    always @(posedge clk) begin
        if (accepted) begin
            bytes_left <= bytes_left - 13'd1;
            any_left <= bytes_left != 13'd1;
        end

        case (part)
            FLAGS: if (valid) begin
                {row_follows_cut, row_opens_stream, is_off, is_timing} <= data[3:0];
                part <= LENGTH_LOW;
            end
            LENGTH_LOW: if (valid) begin
                bytes_left <= {5'd0, data};
                part <= LENGTH_HIGH;
            end
            LENGTH_HIGH: if (valid) begin
                bytes_left <= {data[4:0], bytes_left[7:0]};
                any_left <= 1'b1;
                part <= is_timing || is_off ? COMMAND : LINE_LOW;
            end
            LINE_LOW: if (valid) begin
                row_line[7:0] <= data;
                part <= LINE_HIGH;
            end
            LINE_HIGH: if (valid) begin
                row_line[10:8] <= data[2:0];
                missing <= dot_channels;
                part <= CODES;
            end
            CODES: begin
                missing <= accepted ? wanted_after_next : wanted;
                for (k = 0; k < 7; k = k + 1)
                    if (next_channel[k]) codes[8*k +: 8] <= data;
                if (missing == 7'd0 || !any_left) row_ready <= 1'b1;
                if (row_done) begin
                    row_ready <= 1'b0;
                    part <= SKIP;
                end
            end
            COMMAND, SKIP: if (!any_left) part <= FLAGS;
        endcase

        if (reset) begin
            part <= FLAGS;
            row_ready <= 1'b0;
        end
    end
endmodule

`default_nettype wire
