// Reads and writes an FT232H in its synchronous 245 FIFO mode (FTDI's AN_130). A byte comes at each rising clock with
// RXF# and RD# both low, and OE# goes low at least one clock before RD#. A byte goes at each with TXE# and WR# low.
//
// The chip leaves little of its 16.7 ns clock period for logic, so every input and strobe has a flip-flop of its own.
// Reading therefore stops a few bytes after has_room falls. Writes are rare, so each takes a whole turn of the bus:
//
//     turn   0       1 to 3   4      5            6      7
//     bus    reads   free     data   data, WR#    data   free
`default_nettype none

module ft232h_bus (
    input  wire       clk,  // the chip's CLKOUT
    inout  wire [7:0] ft_data,
    input  wire       ft_rxf_n,
    input  wire       ft_txe_n,
    output wire       ft_rd_n,
    output wire       ft_oe_n,
    output wire       ft_wr_n,

    input  wire       has_room,
    output wire [7:0] read_data,
    output wire       read_valid,
    input  wire [7:0] write_data,   // steady until it is taken
    input  wire       write_valid,
    output wire       write_taken
);
    localparam [5:0] TRISTATE_WITH_INPUT = 6'b1010_01, REGISTERED_INVERTED_OUTPUT = 6'b0111_01;

    wire [7:0] data_pins;
    wire       rxf_was_high, txe_was_high;  // at the last rising clock

    held_input inputs [9:0] (
        .clk(clk), .pin({ft_txe_n, ft_rxf_n, data_pins}), .level({txe_was_high, rxf_was_high, read_data}));

    reg [2:0] turn = 3'd0;
    reg       has_bus = 1'b0;  // OE# is low
    reg       reading = 1'b0;  // RD# is low
    reg       was_reading = 1'b0;
    reg       driving = 1'b0;
    reg [7:0] driven;

    wire wants_turn = write_valid && !txe_was_high;
    wire wants_bus = has_room && !rxf_was_high && turn == 3'd0 && !wants_turn;
    wire wants_byte = wants_bus && has_bus;

    always @(posedge clk) begin
        if (turn != 3'd0 || wants_turn) turn <= turn + 3'd1;
        has_bus <= wants_bus;
        reading <= wants_byte;
        was_reading <= reading;
        driving <= turn >= 3'd3 && turn <= 3'd5;
        if (turn == 3'd3) driven <= write_data;
    end

    assign read_valid = was_reading && !rxf_was_high;
    assign write_taken = turn == 3'd6 && !txe_was_high;

    // The cells' other ports have defaults.
    /* verilator lint_off PINMISSING */
    /* verilator lint_off ASSIGNIN */
    genvar k;
    generate
        for (k = 0; k < 8; k = k + 1) begin : data_cells
            SB_IO #(.PIN_TYPE(TRISTATE_WITH_INPUT)) data_pin (
                .PACKAGE_PIN(ft_data[k]), .OUTPUT_ENABLE(driving), .D_OUT_0(driven[k]), .D_IN_0(data_pins[k]));
        end
    endgenerate
    SB_IO #(.PIN_TYPE(REGISTERED_INVERTED_OUTPUT)) oe_pin (
        .PACKAGE_PIN(ft_oe_n), .OUTPUT_CLK(clk), .D_OUT_0(wants_bus));
    SB_IO #(.PIN_TYPE(REGISTERED_INVERTED_OUTPUT)) rd_pin (
        .PACKAGE_PIN(ft_rd_n), .OUTPUT_CLK(clk), .D_OUT_0(wants_byte));
    SB_IO #(.PIN_TYPE(REGISTERED_INVERTED_OUTPUT)) wr_pin (
        .PACKAGE_PIN(ft_wr_n), .OUTPUT_CLK(clk), .D_OUT_0(turn == 3'd4));
    /* verilator lint_on ASSIGNIN */
    /* verilator lint_on PINMISSING */
endmodule

`default_nettype wire
