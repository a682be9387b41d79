// Keeps a lost row from leaving DC. Its dots got black in place of their codes of one polarity, so they get black in
// place of their next codes too, which have the other. One bit for each row of the panel remembers that debt.
`default_nettype none

module player_row_balance (
    input  wire       clk,
    input  wire       loading,     // clears every debt; it lasts for more clocks than a field has rows
    input  wire       scanning,
    input  wire [9:0] field_rows,
    input  wire       line_start,
    input  wire       row_begins,
    input  wire       row_taken,
    input  wire       row_lost,
    output reg        blanked      // from the first step of a line to its end
);
    (* no_rw_check *) reg debts [0:1023];
    reg [9:0] row;
    reg       owes;

    wire [9:0] next_row = row + 10'd1;

    always @(posedge clk) begin
        if (loading || row_taken || row_lost) debts[row] <= !loading && row_lost && !owes;
        owes <= debts[row];
    end

    always @(posedge clk) begin
        if (loading) row <= next_row;
        else if (!scanning) row <= 10'd0;
        else if (row_begins) row <= next_row == field_rows ? 10'd0 : next_row;

        if (line_start || !scanning) blanked <= 1'b0;
        if (row_lost || (row_taken && owes)) blanked <= 1'b1;
    end
endmodule

`default_nettype wire
