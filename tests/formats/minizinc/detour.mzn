include "subcircuit.mzn";
array[1..5] of var 1..5: next;
constraint subcircuit(next);
constraint next[1] != 2;
solve satisfy;
