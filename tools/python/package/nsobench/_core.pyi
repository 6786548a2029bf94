from typing import Any, Dict, List, Optional, Tuple

version: str

class WarmStart:
    same_function: bool
    cost_change: Any

class Problem:
    id: str
    x0: List[float]
    f_star: Optional[float]
    convex: bool
    maximize: bool
    lower: List[float]
    upper: List[float]
    inequalities: int
    equalities: int
    def linear(self) -> Tuple[List[List[float]], List[float], List[float]]: ...
    def evaluate(self, x: Any, g: Any) -> Tuple[float, List[float], List[float], List[float]]: ...

def problem(name: str, replicate: int, seed: int) -> Problem: ...
def expand(name: str) -> List[str]: ...
def methods() -> Dict[str, str]: ...
def minimize(method: str, settings: Dict[str, Any], task: Dict[str, Any]) -> Dict[str, Any]: ...
