include "lex2.mzn";
array[1..3, 1..3] of var 0..1: mark;
constraint lex2(mark);
solve satisfy;
