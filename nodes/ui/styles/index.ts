import details from './details.css';
import frame from './frame.css';
import row from './row.css';

export const styles: string = frame + row + details;
